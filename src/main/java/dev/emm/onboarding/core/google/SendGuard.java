package dev.emm.onboarding.core.google;

import reactor.core.publisher.Mono;

/** Stands before a call that would do harm if it landed late. */
public interface SendGuard {

    /** For calls about an enterprise that has no record yet, and so no work that they could cross. */
    SendGuard OPEN = new SendGuard() {
        @Override
        public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
            return call;
        }
    };

    /** Makes the call if the sender still has the right to, and takes note of an unknown outcome. */
    <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call);
}
