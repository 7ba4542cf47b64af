package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.google.SendGuard;
import reactor.core.publisher.Mono;

/** The right to work on one enterprise. Once it has run out or the work was taken over, every method fails. */
public interface Lease extends SendGuard {

    Mono<Void> commit(Change change);
}
