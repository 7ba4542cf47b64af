package dev.emm.onboarding.core.web.binding;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.lang.reflect.RecordComponent;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.MultiValueMap;
import org.springframework.util.ReflectionUtils;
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
 * Binds input to a request record with Jackson's strict features. A component that is not {@link Nullable} is required,
 * and the record's constructor checks the rest. Jackson's messages quote their input, so only their path is used.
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

    /** Jackson tells the Unicode encodings apart by itself, so only another declared charset is used. */
    static <T> T fromJson(byte[] body, Charset charset, Class<T> type) {
        JsonNode json;
        try {
            json = charset.name().startsWith("UTF-") ? JSON.readTree(body) : JSON.readTree(new String(body, charset));
        } catch (JacksonException e) {
            throw notJson(charset, e.getLocation());
        }
        if (json.isObject() || json.isMissingNode()) {
            return bind(JSON, json.isObject() ? json : JSON.createObjectNode(), type);
        }
        throw ProblemType.INVALID_REQUEST
                .because("The body must be a JSON object.")
                .toException();
    }

    static <T> T fromQuery(MultiValueMap<String, String> query, Class<T> type) {
        ObjectNode members = QUERY.createObjectNode();
        query.forEach((name, values) -> {
            // An empty value counts as absent. An empty flag is refused, since the caller may have meant true.
            boolean flag = ReflectionUtils.findField(/* clazz= */ type, name, Boolean.class) != null;
            if (values.size() != 1
                    || values.get(0) == null
                    || (flag && values.get(0).isBlank())) {
                throw Problem.invalid(quotable(name), "must be given once, with a value.")
                        .toException();
            }
            members.put(name, values.get(0).isEmpty() ? null : values.get(0));
        });
        return bind(QUERY, members, type);
    }

    /** The name, unless it looks like a value. A value that was sent in a name's place may be a secret. */
    static String quotable(String name) {
        return name.matches("[A-Za-z_$@][\\w .-]{0,31}") ? name : "(a name that is not shown)";
    }

    private static ProblemException notJson(Charset charset, @Nullable TokenStreamLocation at) {
        String where = at == null ? "" : " (line %s, column %s)".formatted(at.getLineNr(), at.getColumnNr());
        return ProblemType.INVALID_REQUEST
                .because("The body is not valid JSON in %s, repeats a member, or is nested too deeply%s."
                        .formatted(charset, where))
                .toException();
    }

    private static <T> T bind(JsonMapper mapper, JsonNode members, Class<T> type) {
        checkNames(members, type);
        try {
            return mapper.treeToValue(members, type);
        } catch (JacksonException e) {
            if (e.getCause() instanceof ProblemException fromConstructor) {
                throw fromConstructor;
            }
            String name = e.getPath().get(0).getPropertyName();
            Class<?> expected =
                    requireNonNull(ReflectionUtils.findField(type, name)).getType();
            throw Problem.invalid(name, "must be " + describe(expected) + ".").toException();
        }
    }

    /** Jackson looks for unknown members last, and so would report a misspelt member as a missing one. */
    private static void checkNames(JsonNode members, Class<?> type) {
        List<String> known = Stream.of(type.getRecordComponents())
                .map(RecordComponent::getName)
                .toList();
        for (String name : members.propertyNames()) {
            if (!known.contains(name)) {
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
