package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.lang.reflect.RecordComponent;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.MultiValueMap;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.cfg.CoercionAction;
import tools.jackson.databind.cfg.CoercionInputShape;
import tools.jackson.databind.cfg.EnumFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.type.LogicalType;

/**
 * Binds input to a request record. A component that is not {@link Nullable} is required, and the record's constructor
 * checks the rest. Jackson's messages quote their input, so each complaint is worded here.
 */
final class StrictBinder {

    private static final int MAX_DEPTH = 8;

    private static final JsonMapper JSON = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .build())
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .build())
            .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
            .enable(EnumFeature.FAIL_ON_NUMBERS_FOR_ENUMS)
            .withCoercionConfig(
                    LogicalType.Textual,
                    text -> text.setCoercion(CoercionInputShape.Integer, CoercionAction.Fail)
                            .setCoercion(CoercionInputShape.Float, CoercionAction.Fail)
                            .setCoercion(CoercionInputShape.Boolean, CoercionAction.Fail))
            .build();

    private static final JsonMapper QUERY =
            JsonMapper.builder().enable(EnumFeature.FAIL_ON_NUMBERS_FOR_ENUMS).build();

    private StrictBinder() {}

    static <T> T fromJson(String text, Class<T> type) {
        if (parse(text.isBlank() ? "{}" : text) instanceof ObjectNode members) {
            return bind(JSON, members, type);
        }
        throw ProblemType.INVALID_REQUEST
                .because("The body must be a JSON object.")
                .toException();
    }

    static <T> T fromQuery(MultiValueMap<String, String> query, Class<T> type) {
        ObjectNode members = QUERY.createObjectNode();
        query.forEach((name, values) -> {
            if (values.size() != 1 || values.get(0) == null || (values.get(0).isBlank() && isFlag(type, name))) {
                throw Problem.invalid(quotable(name), "must be given once, with a value.")
                        .toException();
            }
            members.put(name, values.get(0).isEmpty() ? null : values.get(0));
        });
        return bind(QUERY, members, type);
    }

    /** A member's name, unless it looks more like a value that has slipped into its place. */
    static String quotable(String name) {
        return name.matches("[A-Za-z_$@][\\w .-]{0,31}") ? name : "(a name that is not shown)";
    }

    private static boolean isFlag(Class<?> type, String name) {
        return component(type, name).filter(it -> it.getType() == Boolean.class).isPresent();
    }

    private static JsonNode parse(String text) {
        try {
            return JSON.readTree(text);
        } catch (JacksonException e) {
            TokenStreamLocation at = e.getLocation();
            String where = at == null ? "" : " (line %s, column %s)".formatted(at.getLineNr(), at.getColumnNr());
            throw ProblemType.INVALID_REQUEST
                    .because(
                            "The body is not valid JSON, repeats a member, or is nested too deeply%s.".formatted(where))
                    .toException();
        }
    }

    private static <T> T bind(JsonMapper mapper, ObjectNode members, Class<T> type) {
        checkNames(members, type);
        try {
            return mapper.treeToValue(members, type);
        } catch (JacksonException e) {
            if (e.getCause() instanceof ProblemException complaint) {
                throw complaint;
            }
            RecordComponent wrong = e.getPath().stream()
                    .findFirst()
                    .flatMap(reference -> component(type, reference.getPropertyName()))
                    .orElseThrow(() -> e);
            throw Problem.invalid(wrong.getName(), "must be " + describe(wrong.getType()) + ".")
                    .toException();
        }
    }

    private static void checkNames(ObjectNode members, Class<?> type) {
        for (String name : members.propertyNames()) {
            if (component(type, name).isEmpty()) {
                List<String> known = Stream.of(type.getRecordComponents())
                        .map(RecordComponent::getName)
                        .toList();
                throw Problem.invalid(quotable(name), "is not known here. Known are: " + known + ".")
                        .toException();
            }
        }
        for (RecordComponent component : type.getRecordComponents()) {
            if (!members.hasNonNull(component.getName())
                    && !component.getAnnotatedType().isAnnotationPresent(Nullable.class)) {
                throw Problem.invalid(component.getName(), "is required.").toException();
            }
        }
    }

    private static Optional<RecordComponent> component(Class<?> type, @Nullable String name) {
        return Stream.of(type.getRecordComponents())
                .filter(it -> it.getName().equals(name))
                .findFirst();
    }

    private static String describe(Class<?> type) {
        if (type.isEnum()) {
            return "one of " + JSON.writeValueAsString(type.getEnumConstants());
        }
        return Map.<Class<?>, String>of(
                        Boolean.class,
                        "true or false",
                        BigInteger.class,
                        "a whole number",
                        List.class,
                        "a list of strings")
                .getOrDefault(type, "a string");
    }
}
