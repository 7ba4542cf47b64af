package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EnterpriseRowMapper;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Lets requests wait for work to end. Work on this replica wakes them at once; for work on others, one query a poll
 * serves all who wait.
 */
@Component
public class WorkWatcher implements PeriodicTask {

    private record Watch(long afterRevision, CompletableFuture<Enterprise> ended) {}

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

    /** The enterprise once its work ends or blocks; or as it stands, when the wait is over or the replica stops. */
    public Mono<Enterprise> awaitEnd(Enterprise enterprise, Duration wait) {
        if (!enterprise.isWorking() || wait.isZero()) {
            return Mono.just(enterprise);
        }
        EnterpriseId id = enterprise.id();
        return Mono.using(
                        () -> watch(id, enterprise.revision()),
                        watch -> Mono.fromFuture(watch.ended()),
                        watch -> unwatch(id, watch))
                .take(wait)
                .takeUntilOther(background.closing())
                // The work is recorded, so an outage now is no reason to report a failure.
                .switchIfEmpty(enterprises.get(id).onErrorReturn(ProblemException::isUnavailable, enterprise));
    }

    void notice(Enterprise enterprise) {
        if (!enterprise.isWorking()) {
            watches.getOrDefault(enterprise.id(), List.of()).stream()
                    .filter(watch -> enterprise.revision() > watch.afterRevision())
                    .forEach(watch -> watch.ended().complete(enterprise));
        }
    }

    @Override
    public Duration period() {
        return settings.poll();
    }

    @Override
    public Mono<Boolean> run() {
        String[] ids = watches.keySet().stream().map(EnterpriseId::value).toArray(String[]::new);
        if (ids.length == 0) {
            return Mono.just(false);
        }
        Sql ended = Sql.of("SELECT " + EnterpriseRowMapper.COLUMNS
                        + " FROM enterprise WHERE id = ANY (:ids) AND work_status IS DISTINCT FROM 'RUNNING'")
                .bind("ids", ids);
        return database.list(ended, EnterpriseRowMapper::read)
                .doOnNext(found -> found.forEach(this::notice))
                .thenReturn(false);
    }

    private Watch watch(EnterpriseId id, long revision) {
        var watch = new Watch(revision, new CompletableFuture<>());
        watches.merge(
                id,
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
