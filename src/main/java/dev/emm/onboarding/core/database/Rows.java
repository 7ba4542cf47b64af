package dev.emm.onboarding.core.database;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.problem.RedactedException;
import io.r2dbc.spi.Readable;
import io.r2dbc.spi.Row;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeanUtils;
import org.springframework.r2dbc.core.DataClassRowMapper;
import tools.jackson.core.JacksonException;

/** Maps rows, and reports those that cannot be mapped. */
public final class Rows {

    public static final Problem UNREADABLE =
            ProblemType.INTERNAL_ERROR.because("The stored record cannot be read. The service's log has the cause.");

    private static final Logger log = LoggerFactory.getLogger(Rows.class);
    private static final Cache<String, Boolean> LOGGED = Caffeine.newBuilder()
            .expireAfterWrite(Duration.ofMinutes(1))
            .executor(Runnable::run)
            .build();
    private static final Map<Class<?>, Function<Readable, ?>> MAPPERS = new ConcurrentHashMap<>();

    private Rows() {}

    /** Maps a row to a record by the names of its components, or the row's first column to a simple value. */
    public static <T> Function<Readable, T> as(Class<T> type) {
        return MAPPERS.computeIfAbsent(type, Rows::mapperOf).andThen(type::cast);
    }

    /** Empty if the mapper fails, as on a value that only a newer release knows. The log then names the enterprise. */
    public static <T> Optional<T> tryToMap(Readable row, Function<Readable, T> mapper) {
        try {
            return Optional.of(mapper.apply(row));
        } catch (RuntimeException e) {
            report((Row) row, e);
            return Optional.empty();
        }
    }

    private static void report(Row row, RuntimeException error) {
        String enterprise = Stream.of("enterprise_id", "id")
                .filter(row.getMetadata()::contains)
                .findFirst()
                .map(row::get)
                .map(Object::toString)
                .orElse("unknown");
        String part = error instanceof JacksonException json
                        && !json.getPath().isEmpty()
                        && json.getPath().get(0).getPropertyName() != null
                ? "The value of " + json.getPath().get(0).getPropertyName()
                : "A value";
        if (LOGGED.asMap().putIfAbsent(enterprise, true) == null) {
            log.atError()
                    .addKeyValue("enterprise", enterprise)
                    .setCause(RedactedException.copyOf(error))
                    .log("{} that is stored for enterprise {} cannot be read.", part, enterprise);
        }
    }

    private static Function<Readable, ?> mapperOf(Class<?> type) {
        return BeanUtils.isSimpleValueType(type)
                ? row -> requireNonNull(row.get(0, type))
                : new DataClassRowMapper<>(type);
    }
}
