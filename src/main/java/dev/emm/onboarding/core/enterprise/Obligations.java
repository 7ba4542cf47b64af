package dev.emm.onboarding.core.enterprise;

import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What unfinished work leaves to its enterprise when other work takes its place. It is read from the work's stored
 * progress, whichever release wrote that, so these names are those of the workflows' progress records.
 */
record Obligations(
        @Nullable String phase,
        boolean doubt,
        @Nullable String oldKeyId,
        @Nullable ServiceAccount candidate) {

    static Ledger inherit(Ledger ledger, Work unfinished, @Nullable ServiceAccount current) {
        Obligations left = unfinished.progress(Obligations.class);
        return switch (unfinished.goal()) {
            case KEY_IMPORTED -> ledger.withBindingInDoubt(ledger.bindingInDoubt() || left.doubt());
            case KEY_ROTATED ->
                left.rivalKeyIds().isEmpty() || current == null
                        ? ledger
                        : ledger.owing(new Ledger.KeyDebt(current.email(), left.rivalKeyIds(), unfinished.dueAt()));
            case ENROLLED -> ledger.withEnrolmentUnjudged(true);
            case KEY_VERIFIED, BOUND, LATEST_RESTORED, UNENROLLED -> ledger;
        };
    }

    /** Once a rotation has stored its new key, only one of the two may stay. */
    private Set<String> rivalKeyIds() {
        return "PROVE".equals(phase) || "RETIRE".equals(phase)
                ? Stream.of(oldKeyId, candidate == null ? null : candidate.keyId())
                        .filter(Objects::nonNull)
                        .collect(Collectors.toSet())
                : Set.of();
    }
}
