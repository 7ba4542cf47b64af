package dev.emm.onboarding.soak;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.sandbox.LocalPostgres;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;

/** What befalls the processes and the database, one thing at a time. Each round holds every kind, in a new order. */
final class Outages {

    enum Kind {
        KILL("`kill -9` and restart"),
        FREEZE("freeze past the lease"),
        TERMINATE("SIGTERM and restart"),
        DATABASE_RESTART("PostgreSQL restart, fast"),
        DATABASE_CRASH("PostgreSQL restart, immediate");

        final String label;

        Kind(String label) {
            this.label = label;
        }

        IntStream placesHit(int place) {
            return this == DATABASE_RESTART || this == DATABASE_CRASH
                    ? IntStream.range(0, Replicas.COUNT)
                    : IntStream.of(place);
        }
    }

    /** How long a thawed replica takes to let out the calls that it had begun to send. */
    private static final Duration THAWING = Duration.ofSeconds(2);

    private final List<Instant> thaws = new ArrayList<>();
    private final Map<Kind, Integer> counts = new EnumMap<>(Kind.class);
    private final Replicas replicas;
    private final LocalPostgres postgres;
    private final Duration freeze;
    private final Random random;
    private final AtomicReferenceArray<Instant> calmFrom = new AtomicReferenceArray<>(
            Collections.nCopies(Replicas.COUNT, Instant.MIN).toArray(Instant[]::new));

    Outages(Replicas replicas, LocalPostgres postgres, Duration freeze, long seed) {
        this.replicas = replicas;
        this.postgres = postgres;
        this.freeze = freeze;
        this.random = new Random(seed);
    }

    /** Returns with everything running again. */
    void injectUntil(Future<?> load, Duration calm) {
        List<Kind> round = new ArrayList<>();
        Tool.pause(calm);
        while (!load.isDone()) {
            if (round.isEmpty()) {
                round.addAll(List.of(Kind.values()));
                round.add(Kind.KILL);
                Collections.shuffle(round, random);
            }
            Kind kind = round.remove(0);
            int place = random.nextInt(Replicas.COUNT);
            kind.placesHit(place).forEach(hit -> calmFrom.set(hit, Instant.MAX));
            inject(kind, place);
            kind.placesHit(place).forEach(hit -> calmFrom.set(hit, Instant.now()));
            Tool.pause(calm);
        }
        for (int place = 0; place < Replicas.COUNT; place++) {
            replicas.living(place).awaitReady();
        }
    }

    /** Whether nothing has befallen the replica in this place, or the database. The other one may be down. */
    boolean isCalmSince(int place, Instant time) {
        return calmFrom.get(place % Replicas.COUNT).isBefore(time);
    }

    int count(Kind kind) {
        return counts.getOrDefault(kind, 0);
    }

    /** A call that arrives right after a thaw may have been on its way out since before the freeze. */
    Instant sentAt(Instant arrival) {
        boolean held = thaws.stream().anyMatch(thaw -> arrival.isAfter(thaw) && arrival.isBefore(thaw.plus(THAWING)));
        return held ? arrival.minus(freeze) : arrival;
    }

    private void inject(Kind kind, int place) {
        Tool.say(kind.label);
        counts.merge(kind, 1, Integer::sum);
        switch (kind) {
            case KILL -> {
                replicas.living(place).close();
                replicas.start(place);
            }
            case TERMINATE -> {
                replicas.living(place).stop();
                replicas.start(place);
            }
            case FREEZE -> freeze(replicas.living(place).process());
            case DATABASE_RESTART -> restartDatabase(LocalPostgres.Stop.FAST);
            case DATABASE_CRASH -> restartDatabase(LocalPostgres.Stop.IMMEDIATE);
        }
    }

    private void freeze(Process replica) {
        Children.freeze(replica);
        try {
            Tool.pause(freeze);
        } finally {
            thaws.add(Instant.now());
            Children.thaw(replica);
        }
    }

    // Some outages are shorter than a lease, and some longer.
    private void restartDatabase(LocalPostgres.Stop how) {
        postgres.stop(how);
        Tool.pause(Duration.ofMillis(random.nextLong(freeze.toMillis())));
        postgres.startAgain();
    }
}
