package dev.emm.onboarding.mirror;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyMirror;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.core.work.WorkTiming;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Takes enterprises from the queue, new keys first. It copies the key, or marks an enterprise that has left. This is not
 * the enterprise's work, so no onboarding waits for it.
 */
@Component
class MirrorCopier implements PeriodicTask {

    private static final Logger log = LoggerFactory.getLogger(MirrorCopier.class);

    /** The states in which the key has been proved, and is not on its way out. */
    private static final Set<State> WORTH_COPYING = Set.of(State.KEY_VERIFIED, State.BINDING, State.BOUND);

    private final MirrorRepository queue;
    private final EnterpriseRepository enterprises;
    private final KeyMirror mirror;
    private final VersionInventory inventory;
    private final WorkTiming timing;
    private final WorkSettings settings;

    MirrorCopier(
            MirrorRepository queue,
            EnterpriseRepository enterprises,
            KeyMirror mirror,
            VersionInventory inventory,
            WorkTiming timing,
            WorkSettings settings) {
        this.queue = queue;
        this.enterprises = enterprises;
        this.mirror = mirror;
        this.inventory = inventory;
        this.timing = timing;
        this.settings = settings;
    }

    @Override
    public Duration period() {
        return settings.poll();
    }

    /** A mirror that fails every copy is tried no faster than one batch a poll. */
    @Override
    public Mono<Boolean> run() {
        return Mono.justOrEmpty(mirror.project())
                .flatMap(project -> queue.claimDue(project)
                        .flatMapMany(Flux::fromIterable)
                        .flatMap(it -> copy(it, project))
                        .collectList())
                .map(copied -> copied.size() == MirrorRepository.BATCH && copied.contains(true))
                .defaultIfEmpty(false);
    }

    private Mono<Boolean> copy(MirrorRepository.QueuedKey queued, String project) {
        return enterprises
                .get(queued.enterprise())
                .flatMap(enterprise ->
                        update(enterprise).singleOptional().flatMap(note -> queue.finish(enterprise, project, note)))
                .thenReturn(true)
                .onErrorResume(
                        ProblemException.class, error -> putOff(queued, error).thenReturn(false));
    }

    /** What to note as mirrored; empty if there is nothing to copy. */
    private Mono<Instant> update(Enterprise enterprise) {
        if (enterprise.state() == State.UNENROLLED) {
            return mirror.markOffboarded(enterprise.id()).thenReturn(MirrorRepository.MARKED);
        }
        return Mono.justOrEmpty(enterprise.account())
                .filter(key -> WORTH_COPYING.contains(enterprise.state()) && !inventory.isForeign(enterprise))
                .delayUntil(mirror::copy)
                .map(ServiceAccount::issuedAt);
    }

    private Mono<Void> putOff(MirrorRepository.QueuedKey queued, ProblemException error) {
        if (error.isPlannedWait()) {
            return queue.postpone(queued.enterprise(), error.retryAfter(), queued.attempts());
        }
        log.atLevel(queued.attempts() == 0 ? Level.WARN : Level.DEBUG)
                .addKeyValue("enterprise", queued.enterprise().value())
                .log("The key is not in the mirror yet. {}", error.getMessage());
        return queue.postpone(queued.enterprise(), timing.backOff(queued.attempts()), queued.attempts() + 1);
    }
}
