package dev.emm.onboarding.core.work;

import java.time.Duration;
import reactor.core.publisher.Mono;

/** Waits for something that another request or replica is about to write, and that sends no signal. */
public final class Polling {

    private static final Duration PAUSE = Duration.ofMillis(100);

    private Polling() {}

    /** Repeats the read while it comes back empty. Empty if the time runs out. */
    public static <T> Mono<T> forUpTo(Duration limit, Mono<T> read) {
        return read.repeatWhenEmpty(empty -> empty.take(limit.dividedBy(PAUSE)).concatMap(again -> Mono.delay(PAUSE)));
    }
}
