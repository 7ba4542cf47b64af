package dev.emm.onboarding.core.problem;

import reactor.core.publisher.Mono;

/**
 * Writes a log line with its pipeline's trace id. Reactor restores the trace around {@code handle}. Automatic
 * context propagation would do so around every operator, which slows down every request.
 */
public final class TracedLog {

    private TracedLog() {}

    public static Mono<Void> log(Runnable line) {
        return Mono.just(line).handle((it, sink) -> it.run());
    }
}
