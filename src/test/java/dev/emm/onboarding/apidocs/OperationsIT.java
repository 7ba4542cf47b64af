package dev.emm.onboarding.apidocs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.web.binding.RequestQuery;
import dev.emm.onboarding.testing.Contract;
import dev.emm.onboarding.testing.Contract.Operation;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.lang.annotation.Annotation;
import java.lang.reflect.RecordComponent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.reactive.result.method.annotation.RequestMappingHandlerMapping;
import tools.jackson.databind.JsonNode;

/** The document's operations are the running service's: their routes, their input and their permissions. */
class OperationsIT {

    private static final String OPERATIONS = "dev.emm.onboarding.testing.Contract#operations";
    private static final List<String> SCOPES =
            List.of("enterprises.read", "enterprises.write", "enterprises.token", "enterprises.admin");

    // Well formed for an enterprise and for a sign-up, and the id of neither.
    private static final String UNKNOWN_ID = "00000000-0000-4000-8000-000000000000";

    private static final Map<String, HandlerMethod> handlers = new HashMap<>();
    private static World world;

    @BeforeAll
    static void start() {
        var context = new AtomicReference<ApplicationContext>();
        world = new World();
        world.start(world.settings(), context::set);
        context.get()
                .getBean("requestMappingHandlerMapping", RequestMappingHandlerMapping.class)
                .getHandlerMethods()
                .forEach((mapping, handler) -> {
                    assertThat(mapping.getMethodsCondition().getMethods()).isNotEmpty();
                    for (var method : mapping.getMethodsCondition().getMethods()) {
                        mapping.getPatternsCondition()
                                .getPatterns()
                                .forEach(path -> handlers.put(method + " " + path, handler));
                    }
                });
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void theOperationsAreTheServicesHandlers() {
        assertThat(Contract.operations())
                .map(Operation::toString)
                .containsExactlyInAnyOrderElementsOf(handlers.keySet());
    }

    @ParameterizedTest
    @MethodSource(OPERATIONS)
    void anOperationTakesWhatItsHandlerBinds(Operation operation) {
        JsonNode definition = operation.definition();
        JsonNode body = Contract.resolve(definition.at("/requestBody/content/application~1json/schema"));
        Stream<String> query = definition
                .path("parameters")
                .valueStream()
                .map(Contract::resolve)
                .filter(parameter -> parameter.get("in").asString().equals("query"))
                .map(parameter -> parameter.get("name").asString());

        assertThat(body.path("properties").propertyNames())
                .containsExactlyInAnyOrderElementsOf(bound(operation, RequestBody.class));
        assertThat(query).containsExactlyInAnyOrderElementsOf(bound(operation, RequestQuery.class));
    }

    @ParameterizedTest
    @MethodSource("operationsWithABearerToken")
    void anOperationNeedsThePermissionThatItStatesAndNoOther(Operation operation) {
        String stated =
                operation.definition().requiredAt("/security/0/bearer/0").asString();
        String[] others = SCOPES.stream().filter(scope -> !scope.equals(stated)).toArray(String[]::new);

        send(operation, null).isProblem(401, "unauthenticated");
        send(operation, world.issuer().token("caller", others)).isProblem(403, "forbidden");
        assertThat(send(operation, world.issuer().token("caller", stated)).status())
                .isIn(200, 400, 404, 422);
        // Swagger UI does not show the scopes of a bearer scheme.
        assertThat(operation.definition().get("description").asString()).startsWith("Needs `" + stated + "`.");
    }

    /** The token exchange finds its caller in its body, and has tests of its own. */
    static Stream<Operation> operationsWithABearerToken() {
        return Contract.operations().stream().filter(it -> !it.toString().equals("POST /oauth/token"));
    }

    private static Response send(Operation operation, String token) {
        return world.api().as(token).send(operation.method(), operation.path().replace("{id}", UNKNOWN_ID), null, null);
    }

    private static List<String> bound(Operation operation, Class<? extends Annotation> source) {
        return Stream.of(handlers.get(operation.toString()).getMethod().getParameters())
                .filter(it -> it.isAnnotationPresent(source) && it.getType().isRecord())
                .flatMap(it -> Stream.of(it.getType().getRecordComponents()))
                .map(RecordComponent::getName)
                .toList();
    }
}
