package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.work.WorkDispatcher;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Decides on requests about a bound enterprise's keys. */
@Component
class RotationService {

    private final EnterpriseRepository enterprises;
    private final WorkDispatcher dispatcher;
    private final AccountKeyService keyRings;

    RotationService(EnterpriseRepository enterprises, WorkDispatcher dispatcher, AccountKeyService keyRings) {
        this.enterprises = enterprises;
        this.dispatcher = dispatcher;
        this.keyRings = keyRings;
    }

    Mono<KeyListing> keysOf(EnterpriseId id) {
        return enterprises.get(id).doOnNext(RotationService::requireBound).flatMap(keyRings::open);
    }

    Mono<Enterprise> submit(EnterpriseId id, boolean immediate, Origin origin) {
        return dispatcher.submit(
                id,
                origin,
                enterprise -> admit(enterprise, immediate)
                        .map(progress -> enterprise.stay().starting(origin, Goal.KEY_ROTATED, progress)));
    }

    /** Where the work starts from, or empty to join a rotation that runs. */
    private static Optional<RotationProgress> admit(Enterprise enterprise, boolean immediate) {
        requireBound(enterprise);
        if (enterprise.isAtRest()) {
            return Optional.of(RotationProgress.start(immediate));
        }
        Work work = requireNonNull(enterprise.work());
        if (work.goal() != Goal.KEY_ROTATED) {
            throw (enterprise.isWorking()
                            ? enterprise.busy()
                            : enterprise.outOfOrder("Resolve the blocked work first."))
                    .toException();
        }
        RotationProgress earlier = work.progress(RotationProgress.class);
        if (!enterprise.isWorking()) {
            return Optional.of(earlier);
        }
        if (earlier.immediate() == immediate) {
            return Optional.empty();
        }
        // A key that has leaked cannot wait for the end of an overlap.
        if (immediate && earlier.phase() == RotationProgress.Phase.RETIRE) {
            return Optional.of(earlier.hurried());
        }
        throw enterprise.busy().toException();
    }

    private static void requireBound(Enterprise enterprise) {
        if (enterprise.state() != State.BOUND) {
            throw enterprise
                    .outOfOrder("Only a bound enterprise's keys can be listed or rotated.")
                    .toException();
        }
    }
}
