package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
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
    private final AccountKeyService accountKeys;

    RotationService(EnterpriseRepository enterprises, WorkDispatcher dispatcher, AccountKeyService accountKeys) {
        this.enterprises = enterprises;
        this.dispatcher = dispatcher;
        this.accountKeys = accountKeys;
    }

    Mono<KeyListing> keysOf(EnterpriseId id) {
        return enterprises.get(id).doOnNext(RotationService::requireBound).flatMap(accountKeys::list);
    }

    Mono<Enterprise> submit(EnterpriseId id, boolean immediate, Origin origin) {
        return dispatcher.submit(id, origin, enterprise -> admit(enterprise, immediate, origin));
    }

    /** Empty to join a rotation that runs. One that is replaced leaves its old key to the one that follows. */
    private static Optional<Change> admit(Enterprise enterprise, boolean immediate, Origin origin) {
        requireBound(enterprise);
        RotationProgress fresh = RotationProgress.start(immediate);
        if (enterprise.isAtRest()) {
            return Optional.of(enterprise.stay().start(origin, Goal.KEY_ROTATED, fresh));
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
            return Optional.of(enterprise
                    .stay()
                    .start(origin, Goal.KEY_ROTATED, earlier.hasSwitched() && !immediate ? earlier : fresh));
        }
        boolean retiring = earlier.phase() == RotationProgress.RotationPhase.RETIRE;
        // Once a rotation is stuck past its switch, a call for an immediate one is about the key that it has made.
        boolean makesTheWantedKey = !retiring || (earlier.hasSwitched() && !(immediate && work.problem() != null));
        if (earlier.immediate() == immediate && makesTheWantedKey) {
            return Optional.empty();
        }
        // A key that has leaked cannot wait for the end of an overlap.
        if (retiring && (immediate || !earlier.hasSwitched())) {
            return Optional.of(enterprise.stay().done().start(origin, Goal.KEY_ROTATED, fresh));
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
