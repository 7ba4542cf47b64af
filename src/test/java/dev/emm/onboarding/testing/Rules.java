package dev.emm.onboarding.testing;

import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Some of the {@link Promises}' rules, held against one reading of one enterprise. */
abstract class Rules {

    final StoredRecord record;
    final Holdings truth;
    private final Set<Allowance> allowances;
    private final Set<String> breaches = new TreeSet<>();

    Rules(StoredRecord record, Holdings truth, Set<Allowance> allowances) {
        this.record = record;
        this.truth = truth;
        this.allowances = allowances;
    }

    final boolean allowsAny(Allowance... any) {
        return Stream.of(any).anyMatch(allowances::contains);
    }

    final boolean wasForced() {
        return allowsAny(Allowance.FORCE) || truth.google().custody().expectsForce(truth.id());
    }

    /** The breach is a fixed text, so that those of one kind can be counted. */
    final void require(boolean holds, String breach) {
        if (!holds) {
            breaches.add(breach);
        }
    }

    final Set<String> breaches() {
        return breaches;
    }
}
