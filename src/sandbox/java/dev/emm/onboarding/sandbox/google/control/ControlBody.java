package dev.emm.onboarding.sandbox.google.control;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The JSON body of a control request. Whatever is wrong with it is refused by the member's name. */
final class ControlBody {

    static final Function<String, String> DOMAIN = matching("[A-Za-z0-9][A-Za-z0-9.-]{0,252}", "a domain name");

    private final ObjectNode json;

    ControlBody(ReceivedRequest request, String... members) {
        this(request, List.of(members));
    }

    ControlBody(ReceivedRequest request, Collection<String> members) {
        json = Json.parse(request.body());
        for (String name : json.propertyNames()) {
            if (!members.contains(name)) {
                throw Cause.INVALID.because("Unknown member " + name + ". This route takes " + members + ".");
            }
        }
    }

    Optional<String> text(String name) {
        return value(name, text -> text);
    }

    boolean has(String name) {
        return json.hasNonNull(name);
    }

    IssuedKey.Type keyType() {
        return value("keyType", IssuedKey.Type::named).orElse(IssuedKey.Type.GOOGLE_CREDENTIALS);
    }

    boolean flag(String name) {
        return value(name, Trait::parseFlag).orElse(false);
    }

    /** A member, read by a parser that throws {@link IllegalArgumentException} with what the value must be. */
    <T> Optional<T> value(String name, Function<String, T> parser) {
        return json.hasNonNull(name) ? Optional.of(parse(name, json.get(name), parser)) : Optional.empty();
    }

    <T> T required(String name, Function<String, T> parser) {
        return value(name, parser).orElseThrow(() -> Cause.INVALID.because(name + " is required."));
    }

    /** A member that holds one value or a list of them. */
    <T> List<T> values(String name, Function<String, T> parser) {
        return json.path(name).isArray()
                ? json.get(name)
                        .valueStream()
                        .map(each -> parse(name, each, parser))
                        .toList()
                : value(name, parser).stream().toList();
    }

    static <E extends Enum<E>> Function<String, E> oneOf(E[] choices) {
        return text -> Arrays.stream(choices)
                .filter(choice -> choice.name().equals(text))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("must be one of " + Arrays.toString(choices)));
    }

    static Function<String, String> matching(String pattern, String description) {
        return text -> {
            if (!text.matches(pattern)) {
                throw new IllegalArgumentException("must be " + description);
            }
            return text;
        };
    }

    private static <T> T parse(String name, JsonNode value, Function<String, T> parser) {
        if (value.isContainer()) {
            throw Cause.INVALID.because(name + " must be a single value.");
        }
        try {
            return parser.apply(value.asString());
        } catch (IllegalArgumentException e) {
            throw Cause.INVALID.because(name + " " + e.getMessage() + ".");
        }
    }
}
