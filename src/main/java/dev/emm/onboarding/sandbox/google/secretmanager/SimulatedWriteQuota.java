package dev.emm.onboarding.sandbox.google.secretmanager;

import dev.emm.onboarding.sandbox.google.faults.Behaviour;
import dev.emm.onboarding.sandbox.google.faults.Trait;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/** Secret Manager's limit on writes, over a sliding minute: the strictest reading of "a minute". */
final class SimulatedWriteQuota {

    private static final Duration WINDOW = Duration.ofMinutes(1);

    private final Deque<Instant> writes = new ArrayDeque<>();
    private final Behaviour behaviour;
    private int refusals;

    SimulatedWriteQuota(Behaviour behaviour) {
        this.behaviour = behaviour;
    }

    synchronized void take() {
        int limit = behaviour.get(Trait.WRITE_QUOTA, null);
        if (limit == 0) {
            writes.clear();
            return;
        }
        Instant now = Instant.now();
        while (!writes.isEmpty() && !writes.getFirst().plus(WINDOW).isAfter(now)) {
            writes.removeFirst();
        }
        if (writes.size() >= limit) {
            refusals++;
            throw Refusal.Cause.THROTTLED.because("Quota exceeded for write requests per minute.");
        }
        writes.addLast(now);
    }

    synchronized int refusals() {
        return refusals;
    }
}
