package dev.emm.onboarding.core.database;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Readable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.springframework.beans.BeanUtils;
import org.springframework.r2dbc.core.DataClassRowMapper;

/** Spring's row mappers, made once for each type. */
public final class Rows {

    private static final Map<Class<?>, Function<Readable, ?>> MAPPERS = new ConcurrentHashMap<>();

    private Rows() {}

    /** Maps a row to a record by the names of its components, or the row's first column to a simple value. */
    public static <T> Function<Readable, T> as(Class<T> type) {
        return MAPPERS.computeIfAbsent(type, Rows::mapperOf).andThen(type::cast);
    }

    private static Function<Readable, ?> mapperOf(Class<?> type) {
        return BeanUtils.isSimpleValueType(type)
                ? row -> requireNonNull(row.get(0, type))
                : new DataClassRowMapper<>(type);
    }
}
