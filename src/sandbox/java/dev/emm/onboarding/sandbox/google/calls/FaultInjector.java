package dev.emm.onboarding.sandbox.google.calls;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The faults and gates that lie in wait for calls. Of the faults that match a call, the oldest hits. */
public final class FaultInjector {

    private static final List<Integer> PAGE_STATUSES = List.of(200, 403, 502);

    private final List<Injection> injections = new ArrayList<>();
    private final List<Breakpoint> gates = new ArrayList<>();
    private final AtomicInteger lateActs = new AtomicInteger();
    private @Nullable Lottery lottery;

    public FaultInjector() {}

    public synchronized Injection inject(Fault fault) {
        var injection = new Injection(fault);
        injections.add(injection);
        return injection;
    }

    /**
     * Hits each call of these methods with this probability, until {@link #clear()}. The seed fixes the draws, though
     * not the order in which concurrent calls meet them.
     *
     * @param maxDelay the latest that a late act lands
     */
    public synchronized void randomly(
            long seed, double probability, Set<Fault.Kind> kinds, Set<Method> methods, Duration maxDelay) {
        lottery = new Lottery(
                new Random(seed), probability, kinds.stream().sorted().toList(), Set.copyOf(methods), maxDelay);
    }

    /** Holds the next such call before it acts. Once released it acts, even if its caller has gone. */
    public Breakpoint holdBefore(Method method, @Nullable String subject) {
        return add(new Breakpoint(Breakpoint.Position.BEFORE_ACT, method, subject));
    }

    /** Lets the next such call act, and holds its reply. */
    public Breakpoint holdAfter(Method method, @Nullable String subject) {
        return add(new Breakpoint(Breakpoint.Position.AFTER_ACT, method, subject));
    }

    /** Ends every fault, and removes the gates that no call has reached. Late acts still land. */
    public synchronized void clear() {
        injections.clear();
        gates.clear();
        lottery = null;
    }

    /** Ends the faults that were injected for this subject. */
    public synchronized void clear(String subject) {
        injections.removeIf(injection -> Objects.equals(injection.fault.subject(), subject));
    }

    /** How many calls have failed their callers and have yet to act. */
    public int pendingLateActs() {
        return lateActs.get();
    }

    void lateActScheduled() {
        lateActs.incrementAndGet();
    }

    void lateActLanded() {
        lateActs.decrementAndGet();
    }

    synchronized @Nullable Fault draw(RecordedCall call) {
        for (Injection injection : injections) {
            if (injection.appliesTo(call)) {
                if (injection.hits() == injection.fault.times()) {
                    injection.close();
                }
                return injection.fault;
            }
        }
        return lottery == null ? null : lottery.draw(call.method());
    }

    /** Completes when the call may go on from this position. */
    synchronized CompletableFuture<Void> pass(Breakpoint.Position position, RecordedCall call) {
        gates.removeIf(Breakpoint::isSpent);
        return gates.stream()
                .filter(gate -> gate.awaits(position, call))
                .findFirst()
                .map(Breakpoint::hold)
                .orElseGet(() -> CompletableFuture.completedFuture(null));
    }

    private synchronized Breakpoint add(Breakpoint gate) {
        gates.add(gate);
        return gate;
    }

    /** A fault in force. Closing it ends it. */
    public final class Injection implements AutoCloseable {

        private final Fault fault;
        private final AtomicInteger matches = new AtomicInteger();

        private Injection(Fault fault) {
            this.fault = fault;
        }

        /** How many calls it has hit. */
        public int hits() {
            return Math.max(0, matches.get() - fault.skip());
        }

        @Override
        public void close() {
            synchronized (FaultInjector.this) {
                injections.remove(this);
            }
        }

        private boolean appliesTo(RecordedCall call) {
            return fault.matches(call) && matches.incrementAndGet() > fault.skip();
        }
    }

    private record Lottery(
            Random random, double probability, List<Fault.Kind> kinds, Set<Method> methods, Duration maxDelay) {

        @Nullable
        Fault draw(Method method) {
            if (!methods.contains(method) || random.nextDouble() >= probability) {
                return null;
            }
            var possible = kinds.stream().filter(kind -> kind.appliesTo(method)).toList();
            if (possible.isEmpty()) {
                return null;
            }
            return Fault.of(pick(possible), method)
                    .withDelay(Duration.ofMillis(random.nextLong(maxDelay.toMillis() + 1)))
                    .withStatus(pick(PAGE_STATUSES));
        }

        private <T> T pick(List<T> choices) {
            return choices.get(random.nextInt(choices.size()));
        }
    }
}
