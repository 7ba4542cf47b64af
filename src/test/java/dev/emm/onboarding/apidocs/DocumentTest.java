package dev.emm.onboarding.apidocs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.testing.Contract;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The document agrees with the code's enumerations, and with itself. */
class DocumentTest {

    private final JsonNode document = Contract.document();

    static Stream<Arguments> enumerations() throws ClassNotFoundException {
        return Stream.of(
                arguments("State", State.class),
                arguments("Goal", Goal.class),
                arguments("EventType", EventType.class),
                arguments("HealthStatus", Health.KeyStatus.class),
                arguments("HealthReason", Health.Reason.class),
                arguments("KeyType", KeyType.class),
                arguments("SignupState", Class.forName("dev.emm.onboarding.enrollment.Signup$Stage")));
    }

    @ParameterizedTest
    @MethodSource("enumerations")
    void anEnumerationHasTheValuesOfTheCode(String schema, Class<?> type) {
        JsonNode inCode = JsonMapper.shared().valueToTree(type.getEnumConstants());

        assertThat(valuesOf(schema)).containsExactlyInAnyOrderElementsOf(texts(inCode));
    }

    @Test
    void theProblemTypesAreThoseOfTheCode() {
        assertThat(valuesOf("ProblemType"))
                .containsExactlyInAnyOrderElementsOf(
                        Stream.of(ProblemType.values()).map(ProblemType::uri).toList());
    }

    @Test
    void everyProblemTypeIsExplained() {
        String descriptions = String.join(" ", document.findValuesAsString("description"));

        assertThat(valuesOf("ProblemType"))
                .allSatisfy(
                        uri -> assertThat(descriptions).contains("`" + uri.substring(uri.lastIndexOf(':') + 1) + "`"));
    }

    @Test
    void everyReferenceLeadsSomewhere() {
        assertThat(document.findValuesAsString("$ref"))
                .isNotEmpty()
                .allMatch(reference -> document.at(reference.substring(1)).isObject());
    }

    @Test
    void everyJsonBodyHasExamplesThatFitItsSchema() {
        List<JsonNode> bodies = Stream.of("application/json", "application/problem+json")
                .flatMap(type -> document.findValues(type).stream())
                .toList();

        assertThat(bodies)
                .isNotEmpty()
                .allSatisfy(body -> assertThat(examplesOf(body))
                        .isNotEmpty()
                        .allSatisfy(example -> assertThat(Contract.violations(body.get("schema"), example))
                                .isEmpty()));
    }

    @Test
    void thePublishedRepliesAreOpenToAdditions() {
        List<String> closed = document.at("/components/schemas")
                .propertyStream()
                .filter(schema -> schema.getValue().has("additionalProperties"))
                .map(schema -> schema.getKey())
                .toList();

        assertThat(closed).isNotEmpty().allMatch(name -> name.endsWith("Request"));
    }

    private List<String> valuesOf(String schema) {
        return texts(document.requiredAt("/components/schemas/" + schema + "/enum"));
    }

    private static List<String> texts(JsonNode array) {
        return array.valueStream().map(JsonNode::asString).toList();
    }

    private static List<JsonNode> examplesOf(JsonNode body) {
        return Stream.concat(
                        Stream.ofNullable(body.get("example")),
                        body.path("examples")
                                .valueStream()
                                .map(it -> Contract.resolve(it).get("value")))
                .toList();
    }
}
