package dev.emm.onboarding.core.google;

import reactor.core.publisher.Mono;

/** Stands before a call that would do harm if it landed late. */
public interface SendGuard {

    /** For a call that does no harm, however late it lands. */
    SendGuard NONE = new SendGuard() {
        @Override
        public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
            return call;
        }
    };

    /** Makes the call if the sender still has the right to, and takes note of an unknown outcome. */
    <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call);
}
