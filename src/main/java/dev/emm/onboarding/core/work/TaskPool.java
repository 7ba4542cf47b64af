package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/** Runs a {@link PeriodicTask}'s claims side by side, so that one slow enterprise holds up no other. */
public final class TaskPool {

    private final Set<EnterpriseId> running = ConcurrentHashMap.newKeySet();
    private final BackgroundTasks background;
    private final int batch;
    private final int batches;

    /** At most so many batches run at once. */
    public TaskPool(BackgroundTasks background, int batch, int batches) {
        this.background = background;
        this.batch = batch;
        this.batches = batches;
    }

    /**
     * Claims a batch if there is room, and starts a task for each claim whose enterprise has none running here.
     *
     * @return whether more may be due
     */
    public <T> Mono<Boolean> fill(Mono<List<T>> claim, Function<T, EnterpriseId> subject, Function<T, Mono<?>> task) {
        if (running.size() > batch * (batches - 1)) {
            return Mono.just(true);
        }
        return claim.map(claims -> {
            claims.forEach(it -> start(subject.apply(it), Mono.defer(() -> task.apply(it))));
            return claims.size() == batch;
        });
    }

    private void start(EnterpriseId id, Mono<?> task) {
        if (running.add(id)) {
            background.launch(task.doFinally(end -> running.remove(id)));
        }
    }
}
