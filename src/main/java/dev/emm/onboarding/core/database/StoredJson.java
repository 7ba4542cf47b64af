package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Readable;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * The format of the JSON columns. It ignores members that it does not know, so that replicas of two releases can share
 * a database during an upgrade. The names of stored records' components and enum constants are part of the format.
 */
public final class StoredJson {

    private static final JsonMapper MAPPER = JsonMapper.builder()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .disable(MapperFeature.USE_GETTERS_AS_SETTERS)
            .enable(MapperFeature.INFER_RECORD_GETTERS_FROM_COMPONENTS_ONLY)
            .build();

    private StoredJson() {}

    public static String write(Object value) {
        return MAPPER.writeValueAsString(value);
    }

    public static <T> T read(String json, Class<T> type) {
        return MAPPER.readValue(json, type);
    }

    /** Reads a column that was selected as text, and may be null. */
    public static <T> @Nullable T read(Readable row, String column, Class<T> type) {
        String json = row.get(column, String.class);
        return json == null ? null : read(json, type);
    }
}
