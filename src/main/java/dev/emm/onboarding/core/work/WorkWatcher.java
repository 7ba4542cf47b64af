package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Lets requests wait for work to end. Work on this replica wakes them at once; for work on others, one query a poll
 * serves all who wait.
 */
@Component
public class WorkWatcher implements PeriodicTask {

    private record Watch(UUID workId, long afterRevision, CompletableFuture<Enterprise> ended) {

        boolean isOverIn(Enterprise enterprise) {
            return enterprise.stamp().revision() > afterRevision
                    && (!enterprise.isWorking() || enterprise.workWithId(workId).isEmpty());
        }
    }

    private static final String ENDED = """
            SELECT %s
            FROM unnest(:ids, :workIds) AS watch (enterprise_id, watched_id) JOIN enterprise ON id = enterprise_id
            WHERE work_status IS DISTINCT FROM 'RUNNING' OR work_id <> watched_id
            """.formatted(EnterpriseRow.COLUMNS);

    private final Map<EnterpriseId, List<Watch>> watches = new ConcurrentHashMap<>();
    private final Database database;
    private final EnterpriseRepository enterprises;
    private final BackgroundTasks background;
    private final WorkSettings settings;

    WorkWatcher(
            Database database, EnterpriseRepository enterprises, BackgroundTasks background, WorkSettings settings) {
        this.database = database;
        this.enterprises = enterprises;
        this.background = background;
        this.settings = settings;
    }

    /** Like {@link #awaitEnd}, and then the same for any work that follows, within the same time. */
    public Mono<Enterprise> awaitRest(Enterprise enterprise, Duration wait) {
        return awaitEnd(enterprise, wait).flatMap(now -> {
            Duration left = wait.minus(Duration.between(enterprise.readAt(), now.readAt()));
            boolean followed = now.isWorking()
                    && now.workWithId(enterprise.requireWork().id()).isEmpty();
            return followed && !left.isNegative() ? awaitRest(now, left) : Mono.just(now);
        });
    }

    /**
     * The enterprise once its present work ends, blocks or is replaced; or as it stands, when the wait is over or the
     * replica stops.
     */
    public Mono<Enterprise> awaitEnd(Enterprise enterprise, Duration wait) {
        if (!enterprise.isWorking() || wait.isZero()) {
            return Mono.just(enterprise);
        }
        EnterpriseId id = enterprise.id();
        return Mono.using(() -> watch(enterprise), watch -> Mono.fromFuture(watch.ended()), watch -> unwatch(id, watch))
                .take(wait)
                .takeUntilOther(background.closing())
                // The work is recorded, so an outage now is no reason to report a failure.
                .switchIfEmpty(enterprises.get(id).onErrorReturn(ProblemException::isUnavailable, enterprise));
    }

    void notice(Enterprise enterprise) {
        watches.getOrDefault(enterprise.id(), List.of()).stream()
                .filter(watch -> watch.isOverIn(enterprise))
                .forEach(watch -> watch.ended().complete(enterprise));
    }

    @Override
    public Duration period() {
        return settings.poll();
    }

    @Override
    public Mono<Boolean> run() {

        List<Map.Entry<String, UUID>> pairs = watches.entrySet().stream()
                .flatMap(entry -> entry.getValue().stream()
                        .map(watch -> Map.entry(entry.getKey().value(), watch.workId())))
                .distinct()
                .toList();
        if (pairs.isEmpty()) {
            return Mono.just(false);
        }
        GenericExecuteSpec ended = database.sql(ENDED)
                .bind("ids", pairs.stream().map(Map.Entry::getKey).toArray(String[]::new))
                .bind("workIds", pairs.stream().map(Map.Entry::getValue).toArray(UUID[]::new));
        return database.list(ended, EnterpriseRow::read)
                .doOnNext(found -> found.forEach(this::notice))
                .thenReturn(false);
    }

    private Watch watch(Enterprise enterprise) {
        var watch = new Watch(enterprise.requireWork().id(), enterprise.stamp().revision(), new CompletableFuture<>());
        watches.merge(
                enterprise.id(),
                List.of(watch),
                (others, added) ->
                        Stream.concat(others.stream(), added.stream()).toList());
        return watch;
    }

    private void unwatch(EnterpriseId id, Watch watch) {
        watches.computeIfPresent(id, (key, all) -> {
            List<Watch> others =
                    all.stream().filter(other -> !other.equals(watch)).toList();
            return others.isEmpty() ? null : others;
        });
    }
}
