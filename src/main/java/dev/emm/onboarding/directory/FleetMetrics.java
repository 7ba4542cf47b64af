package dev.emm.onboarding.directory;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Gauges of the whole fleet, the same on every replica. They are read from a tally, never by counting enterprises. */
@Component
class FleetMetrics implements PeriodicTask {

    private static final String UNCHECKED = "UNCHECKED";
    private static final int FOLD_BATCH = 20_000;

    private static final String FOLD = """
            WITH taken AS (
                DELETE FROM enterprise_tally WHERE ctid = ANY (ARRAY(
                    SELECT ctid FROM enterprise_tally LIMIT :most FOR UPDATE SKIP LOCKED))
                RETURNING *),
            folded AS (
                INSERT INTO enterprise_tally
                SELECT state, health, blocked, sum(amount) FROM taken GROUP BY 1, 2, 3 HAVING sum(amount) <> 0)
            SELECT count(*) AS taken FROM taken
            """;
    private static final String COUNTS = """
            SELECT state, coalesce(health, '%s') AS health, blocked, sum(amount)::bigint AS amount
            FROM enterprise_tally GROUP BY 1, 2, 3
            """.formatted(UNCHECKED);
    private static final String OLDEST_DUE = """
            SELECT greatest(0, extract(epoch FROM now() - min(greatest(work_due_at, lease_until))))::float8 AS seconds
            FROM enterprise WHERE work_status = 'RUNNING'
            """;

    private static final String WATCHED =
            "SELECT count(*) FILTER (WHERE %s) AS stalled, count(*) FILTER (WHERE %s) AS lasting_unknown FROM %s"
                    .formatted(Watchlist.STALLED, Watchlist.LASTING_UNKNOWN, Watchlist.JOINED);

    private record Watched(long stalled, long lastingUnknown) {}

    private record Count(String state, String health, boolean blocked, long amount) {}

    private final Database database;
    private final WorkSettings work;
    private volatile List<Count> counts = List.of();
    private volatile Watched watched = new Watched(0, 0);
    private volatile double oldestDueSeconds;

    FleetMetrics(Database database, WorkSettings work, MeterRegistry meters) {
        this.database = database;
        this.work = work;
        for (State state : State.values()) {
            Stream.concat(Stream.of(Health.KeyStatus.values()).map(Enum::name), Stream.of(UNCHECKED))
                    .forEach(health -> Gauge.builder(
                                    "emm.enterprises",
                                    () -> sum(it -> it.state().equals(state.name())
                                            && it.health().equals(health)))
                            .description("Enterprises by state and health")
                            .tags("state", state.name(), "health", health)
                            .register(meters));
        }
        Gauge.builder("emm.work.blocked", () -> sum(Count::blocked))
                .description("Enterprises whose work waits for a caller to act")
                .register(meters);
        Gauge.builder("emm.work.stalled", () -> watched.stalled())
                .description("Enterprises whose work has been failing for emm.work.stall-after")
                .register(meters);
        Gauge.builder("emm.health.unknown.lasting", () -> watched.lastingUnknown())
                .description("Keys whose health checks have been unable to tell for emm.work.stall-after")
                .register(meters);
        Gauge.builder("emm.work.oldest.due", () -> oldestDueSeconds)
                .description("How long the oldest due work has waited for a worker")
                .baseUnit("seconds")
                .register(meters);
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(10);
    }

    @Override
    public Mono<Boolean> run() {
        Mono<?> refresh = database.list(database.sql(COUNTS), Rows.as(Count.class))
                .doOnNext(latest -> counts = latest)
                .then(database.one(database.sql(WATCHED).bind("stallAfter", work.stallAfter()), Rows.as(Watched.class)))
                .doOnNext(latest -> watched = latest)
                .then(database.one(database.sql(OLDEST_DUE), Rows.as(Double.class)))
                .doOnNext(seconds -> oldestDueSeconds = seconds);
        return database.one(database.sql(FOLD).bind("most", FOLD_BATCH), Rows.as(Long.class))
                // The fold only compacts the tally. If the database refuses writes, the gauges are still refreshed.
                .onErrorReturn(ProblemException::isUnavailable, 0L)
                .flatMap(taken -> taken == FOLD_BATCH ? Mono.just(true) : refresh.thenReturn(false));
    }

    private long sum(Predicate<Count> which) {
        return counts.stream().filter(which).mapToLong(Count::amount).sum();
    }
}
