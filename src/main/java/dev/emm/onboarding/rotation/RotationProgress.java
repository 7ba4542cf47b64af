package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a rotation remembers between steps.
 *
 * @param listedBefore the account's keys before our first insert that may have landed. Any key that has appeared since
 *     is taken for ours.
 * @param oldKeyId the key to retire, if its id is known
 * @param candidate the new key, once it is stored
 * @param thenAgain an immediate rotation follows this one. Only version 1 asks for that.
 * @param refusal why the rotation is being undone
 */
record RotationProgress(
        RotationPhase phase,
        boolean immediate,
        @Nullable List<String> listedBefore,
        @Nullable String oldKeyId,
        @Nullable ServiceAccount candidate,
        Rejections rejections,
        boolean thenAgain,
        @Nullable Problem refusal) {

    enum RotationPhase {
        INSERT,
        PROVE,
        RETIRE,
        UNDO
    }

    static RotationProgress start(boolean immediate) {
        return new RotationProgress(RotationPhase.INSERT, immediate, null, null, null, Rejections.NONE, false, null);
    }

    static RotationProgress of(Job job) {
        return job.work().progress(RotationProgress.class);
    }

    /** For work that only deletes the keys that the enterprise owes. */
    static RotationProgress settlingDebt() {
        return start(false).retiring();
    }

    /** Whether a new key has become current in this work. */
    boolean hasSwitched() {
        return phase == RotationPhase.RETIRE && oldKeyId != null;
    }

    Set<String> owedKeyIds() {
        return phase == RotationPhase.PROVE || phase == RotationPhase.RETIRE
                ? Stream.of(oldKeyId, candidate == null ? null : candidate.keyId())
                        .filter(Objects::nonNull)
                        .collect(Collectors.toSet())
                : Set.of();
    }

    boolean hasChangedNothing() {
        return phase == RotationPhase.INSERT && listedBefore == null;
    }

    boolean hasAppeared(String keyId) {
        return listedBefore != null && !listedBefore.contains(keyId);
    }

    RotationProgress inserting(KeyListing listing) {
        return listedBefore != null
                ? this
                : new RotationProgress(
                        phase, immediate, listing.ids(), listing.currentId(), null, rejections, false, null);
    }

    RotationProgress proving(ServiceAccount stored, Rejections soFar) {
        return new RotationProgress(RotationPhase.PROVE, immediate, listedBefore, oldKeyId, stored, soFar, false, null);
    }

    RotationProgress retiring() {
        return new RotationProgress(
                RotationPhase.RETIRE, immediate, null, oldKeyId, null, Rejections.NONE, false, null);
    }

    RotationProgress undoing(Problem reason) {
        return new RotationProgress(
                RotationPhase.UNDO, immediate, listedBefore, null, null, Rejections.NONE, false, reason);
    }
}
