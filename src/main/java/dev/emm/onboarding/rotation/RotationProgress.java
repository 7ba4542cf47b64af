package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Rejections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a rotation remembers between steps.
 *
 * @param listedBefore the account's keys before our first insert that may have landed. Any key that has appeared since
 *     is taken for ours.
 * @param oldKeyId the key to retire, if its id is known
 * @param candidate the new key, once it is stored
 * @param switched a new key has become current in this work
 * @param deleted the old keys whose deletion may have landed
 * @param thenAgain an immediate rotation follows this one. Only release 0.1.0 asked for that.
 * @param refusal why the rotation is being undone
 */
record RotationProgress(
        RotationPhase phase,
        boolean immediate,
        @Nullable List<String> listedBefore,
        @Nullable String oldKeyId,
        @Nullable ServiceAccount candidate,
        Rejections rejections,
        boolean switched,
        @Nullable List<String> deleted,
        boolean thenAgain,
        @Nullable Problem refusal) {

    enum RotationPhase {
        INSERT,
        PROVE,
        RETIRE,
        UNDO
    }

    RotationProgress {
        // Earlier releases store no such member.
        switched = switched || (phase == RotationPhase.RETIRE && oldKeyId != null);
    }

    static RotationProgress start(boolean immediate) {
        return new RotationProgress(
                RotationPhase.INSERT, immediate, null, null, null, Rejections.NONE, false, null, false, null);
    }

    static RotationProgress of(Work work) {
        return work.progress(RotationProgress.class);
    }

    /** For work that only deletes the keys that the enterprise owes. */
    static RotationProgress settlingDebt() {
        return new RotationProgress(
                RotationPhase.RETIRE, false, null, null, null, Rejections.NONE, false, null, false, null);
    }

    /** Before the switch the new key is the one to go, and after it the old one. */
    Set<String> owedKeyIds() {
        String owed = switch (phase) {
            case PROVE -> requireNonNull(candidate).keyId();
            case RETIRE -> oldKeyId;
            case INSERT, UNDO -> null;
        };
        return owed == null ? Set.of() : Set.of(owed);
    }

    boolean hasChangedNothing() {
        return phase == RotationPhase.INSERT && listedBefore == null;
    }

    boolean hasAppeared(String keyId) {
        return listedBefore != null && !listedBefore.contains(keyId);
    }

    boolean mayHaveDeleted(String keyId) {
        return deleted != null && deleted.contains(keyId);
    }

    RotationProgress inserting(KeyListing listing) {
        return listedBefore != null
                ? this
                : new RotationProgress(
                        phase,
                        immediate,
                        listing.ids(),
                        listing.currentId(),
                        null,
                        rejections,
                        false,
                        null,
                        false,
                        null);
    }

    RotationProgress withoutListing() {
        return new RotationProgress(
                phase, immediate, null, oldKeyId, candidate, rejections, switched, deleted, thenAgain, refusal);
    }

    RotationProgress proving(ServiceAccount stored, Rejections soFar) {
        return new RotationProgress(
                RotationPhase.PROVE, immediate, listedBefore, oldKeyId, stored, soFar, false, null, false, null);
    }

    RotationProgress retiring() {
        return new RotationProgress(
                RotationPhase.RETIRE, immediate, null, oldKeyId, null, Rejections.NONE, true, null, false, null);
    }

    RotationProgress deleting(String keyId) {
        List<String> all = Stream.concat(requireNonNullElse(deleted, List.<String>of()).stream(), Stream.of(keyId))
                .distinct()
                .toList();
        return new RotationProgress(phase, immediate, null, oldKeyId, null, rejections, switched, all, thenAgain, null);
    }

    RotationProgress undoing(Problem reason) {
        return new RotationProgress(
                RotationPhase.UNDO, immediate, listedBefore, null, null, Rejections.NONE, false, null, false, reason);
    }
}
