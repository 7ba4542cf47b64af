package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.google.keyfile.AccountDetails.Detail;
import java.io.ByteArrayOutputStream;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** JSON with a key somewhere in it: an API's reply, Terraform's state, a row of a table, or just one string. */
final class JsonEnvelope {

    private static final JsonMapper JSON = new JsonMapper(JsonFactory.builder()
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(32).build())
            .build());

    private JsonEnvelope() {}

    static Stream<Layer> unwrap(Layer layer) {
        try {
            return values(JSON.readTree(layer.text()), layer);
        } catch (JacksonException notJson) {
            int start = layer.content().indexOf('{');
            int end = layer.content().lastIndexOf('}');
            return 0 <= start && start < end
                    ? Stream.of(layer.inner(layer.content().substring(start, end + 1)))
                    : Stream.empty();
        }
    }

    private static Stream<Layer> values(JsonNode node, Layer around) {
        if (node.isString()) {
            return Stream.of(node.stringValue())
                    .filter(text -> text.length() >= BinaryText.SHORTEST_KEY)
                    .map(text -> around.inner(text.getBytes(UTF_8)));
        }
        if (node.path(BinaryText.SHORTEST_KEY).isInt()) {
            return Stream.of(around.inner(bytes(node)));
        }
        Layer described = around.with(playEmmDetails(node));
        Stream<Layer> itself = node.has("private_key")
                ? Stream.of(described.inner(node.toString().getBytes(UTF_8)))
                : Stream.empty();
        return Stream.concat(itself, node.valueStream().flatMap(value -> values(value, described)));
    }

    /** The Play EMM API's {@code ServiceAccount} names the account, and its {@code ServiceAccountKey} the key. */
    private static AccountDetails playEmmDetails(JsonNode node) {
        return AccountDetails.NONE
                .and(
                        Detail.ACCOUNT,
                        node.path("key").has("data") ? node.path("name").stringValue("") : "")
                .and(
                        Detail.ISSUED_KEY_ID,
                        node.has("data") && node.has("type") ? node.path("id").stringValue("") : "");
    }

    /** As Node prints a Buffer. */
    private static byte[] bytes(JsonNode numbers) {
        var bytes = new ByteArrayOutputStream();
        numbers.forEach(number -> bytes.write(number.intValue(0)));
        return bytes.toByteArray();
    }
}
