package dev.emm.onboarding.sandbox.google.secretmanager;

import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/** One of a project's quotas, over a sliding minute: the strictest reading of "a minute". */
final class SimulatedQuota {

    private static final Duration WINDOW = Duration.ofMinutes(1);

    private final Deque<Instant> calls = new ArrayDeque<>();
    private final Behaviour behaviour;
    private final Trait<Integer> limit;
    private int refusals;

    SimulatedQuota(Behaviour behaviour, Trait<Integer> limit) {
        this.behaviour = behaviour;
        this.limit = limit;
    }

    synchronized void take() {
        int most = behaviour.get(limit, null);
        if (most == 0) {
            calls.clear();
            return;
        }
        Instant now = Instant.now();
        while (!calls.isEmpty() && !calls.getFirst().plus(WINDOW).isAfter(now)) {
            calls.removeFirst();
        }
        if (calls.size() >= most) {
            refusals++;
            throw Refusal.Cause.THROTTLED.because("Quota exceeded for requests per minute.");
        }
        calls.addLast(now);
    }

    synchronized int refusals() {
        return refusals;
    }
}
