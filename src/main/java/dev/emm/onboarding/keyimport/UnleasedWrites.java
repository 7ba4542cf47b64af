package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import reactor.core.publisher.Mono;

/** Guards the writes for an enterprise that has no record yet, and remembers whether one may still land. */
final class UnleasedWrites implements SendGuard {

    private volatile boolean mayStillLand;

    /** @param triedBefore an earlier request has been here, and it is not known how its writes ended */
    UnleasedWrites(boolean triedBefore) {
        this.mayStillLand = triedBefore;
    }

    @Override
    public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
        return call.doOnNext(outcome -> {
            if (outcome instanceof Outcome.Unknown) {
                mayStillLand = true;
            }
        });
    }

    boolean mayStillLand() {
        return mayStillLand;
    }
}
