package dev.emm.onboarding.core.work;

import java.time.Duration;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Keeps a lease alive for as long as a task runs. */
public final class Heartbeat {

    private Heartbeat() {}

    /** A failed renewal does not interrupt the task, which finds out at its next fenced write. */
    public static <T> Mono<T> during(Mono<T> task, Duration lease, Mono<Void> renewal) {
        Mono<Void> beats = Mono.delay(lease.dividedBy(3))
                .then(renewal.onErrorComplete())
                .repeat()
                .then();
        return Mono.using(beats::subscribe, beating -> task, Disposable::dispose);
    }
}
