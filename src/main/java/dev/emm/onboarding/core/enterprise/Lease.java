package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.google.SendGuard;
import java.time.Duration;
import reactor.core.publisher.Mono;

/** The right to work on one enterprise. Once it has run out or the work was taken over, every method fails. */
public interface Lease extends SendGuard {

    /** The enterprise as of the last commit. */
    Enterprise enterprise();

    Mono<Void> commit(Change change);

    /** How much longer a request with an unknown outcome may land; zero if none can. */
    Duration quietFor();

    /** Completes if the lease holds for long enough to send a call. For calls that are harmless if they land late. */
    Mono<Void> confirm();
}
