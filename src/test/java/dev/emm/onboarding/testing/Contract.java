package dev.emm.onboarding.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/**
 * The committed OpenAPI document, against which {@link Api} holds every reply. The published schemas are open to
 * additions. Here they are closed, so that a member which nobody documented fails the first test that sees it.
 */
public final class Contract {

    /** One operation of the document, with its path as a template. */
    public record Operation(String method, String path, JsonNode definition) {

        @Override
        public String toString() {
            return method + " " + path;
        }
    }

    private record Route(Operation operation, Pattern request) {}

    private static final JsonNode DOCUMENT = YAMLMapper.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build()
            .readTree(Path.of("docs/openapi.yaml"));

    private static final List<Route> ROUTES = operations().stream()
            .map(it -> new Route(it, Pattern.compile(it.toString().replace("{id}", "[^/?]+") + "(\\?.*)?")))
            .toList();

    // The HTTP server gives these before it has read enough to know the operation.
    private static final Set<Integer> UNREAD = Set.of(414, 431);

    private static final SchemaRegistry REGISTRY = SchemaRegistry.withDefaultDialect(
            SpecificationVersion.DRAFT_2020_12,
            registry -> registry.schemaRegistryConfig(
                    SchemaRegistryConfig.builder().formatAssertionsEnabled(true).build()));

    private static final Map<JsonNode, Schema> COMPILED = new ConcurrentHashMap<>();

    private Contract() {}

    public static JsonNode document() {
        return DOCUMENT.deepCopy();
    }

    public static List<Operation> operations() {
        return DOCUMENT.get("paths")
                .propertyStream()
                .flatMap(path -> path.getValue()
                        .propertyStream()
                        .filter(member -> member.getValue().has("responses"))
                        .map(it -> new Operation(it.getKey().toUpperCase(Locale.ROOT), path.getKey(), it.getValue())))
                .toList();
    }

    /** What a reference points to. Any other node stands for itself. */
    public static JsonNode resolve(JsonNode node) {
        return node.has("$ref")
                ? DOCUMENT.requiredAt(node.get("$ref").asString().substring(1))
                : node;
    }

    /** What is wrong with a value, by one of the document's schemas. */
    public static List<String> violations(JsonNode schema, JsonNode value) {
        return COMPILED.computeIfAbsent(schema, Contract::compile).validate(value).stream()
                .map(Object::toString)
                .toList();
    }

    /** What is wrong with a reply. Nothing is, if the request was for no documented operation. */
    public static List<String> violations(
            String method, String target, int status, UnaryOperator<String> headers, String body) {
        return ROUTES.stream()
                .filter(route -> !UNREAD.contains(status)
                        && route.request().matcher(method + " " + target).matches())
                .map(route -> route.operation().definition().get("responses").path(String.valueOf(status)))
                .flatMap(response -> (response.isMissingNode()
                                ? List.of("the status " + status + " is not documented")
                                : violations(resolve(response), headers, body))
                        .stream())
                .toList();
    }

    static void hold(String method, String target, Response response) {
        assertThat(violations(method, target, response.status(), response::header, response.text()))
                .as(() -> "What docs/openapi.yaml has against this: " + response)
                .isEmpty();
    }

    private static List<String> violations(JsonNode response, UnaryOperator<String> headers, String body) {
        List<String> found = new ArrayList<>();
        response.path("headers")
                .forEachEntry((name, header) -> found.addAll(inHeader(name, resolve(header), headers.apply(name))));
        if (!response.has("content")) {
            return body.isEmpty() ? found : List.of("no body is documented");
        }
        String type = String.valueOf(headers.apply("Content-Type")).split(";", 2)[0];
        JsonNode content = response.get("content").get(type);
        if (content == null) {
            found.add("the content type " + type + " is not documented");
            return found;
        }
        try {
            found.addAll(violations(content.get("schema"), JsonMapper.shared().readTree(body)));
        } catch (JacksonException e) {
            found.add("the body is not JSON");
        }
        return found;
    }

    private static List<String> inHeader(String name, JsonNode header, String text) {
        if (text == null) {
            return header.path("required").asBoolean(false) ? List.of(name + " is missing") : List.of();
        }
        JsonNode value = text.matches("\\d{1,18}")
                ? JsonNodeFactory.instance.numberNode(Long.parseLong(text))
                : JsonNodeFactory.instance.stringNode(text);
        return violations(header.get("schema"), value).stream()
                .map(violation -> name + violation)
                .toList();
    }

    private static Schema compile(JsonNode schema) {
        Schema compiled = REGISTRY.getSchema(closed(schema));
        compiled.initializeValidators();
        return compiled;
    }

    /** A copy that stands alone, and allows no member that it does not name. No schema here refers to itself. */
    private static JsonNode closed(JsonNode schema) {
        var copy = (ObjectNode) resolve(schema).deepCopy();
        if (copy.get("properties") instanceof ObjectNode members) {
            members.properties().forEach(member -> member.setValue(closed(member.getValue())));
            copy.put("additionalProperties", false);
        }
        if (copy.has("items")) {
            copy.set("items", closed(copy.get("items")));
        }
        return copy;
    }
}
