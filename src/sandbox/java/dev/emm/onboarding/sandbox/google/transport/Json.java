package dev.emm.onboarding.sandbox.google.transport;

import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The simulator's JSON, kept as trees so that it shares no model with the service. */
public final class Json {

    public static final JsonMapper MAPPER = new JsonMapper();

    private Json() {}

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    /** The object in a request's body. No body counts as an empty object. */
    public static ObjectNode parse(String body) {
        try {
            if (MAPPER.readTree(body.isBlank() ? "{}" : body) instanceof ObjectNode object) {
                return object;
            }
        } catch (JacksonException e) {
            throw Refusal.Cause.INVALID.because("The body is not valid JSON.");
        }
        throw Refusal.Cause.INVALID.because("The body must be a JSON object.");
    }
}
