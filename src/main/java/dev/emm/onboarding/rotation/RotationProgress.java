package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Rejections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a rotation remembers between steps.
 *
 * @param replacing the key that was current when the rotation was accepted
 * @param listedBefore the account's keys before our first insert that may have landed
 * @param oldKeyId the id under which Google lists the key to retire, if that is known
 * @param candidate the new key, once it is stored
 * @param switched a new key has become current in this work
 * @param deleted the old keys whose deletion may have landed
 * @param refusal why the rotation is being undone
 */
record RotationProgress(
        RotationPhase phase,
        boolean immediate,
        @Nullable ServiceAccount replacing,
        @Nullable List<String> listedBefore,
        @Nullable String oldKeyId,
        @Nullable ServiceAccount candidate,
        Rejections rejections,
        boolean switched,
        @Nullable List<String> deleted,
        @Nullable Problem refusal) {

    enum RotationPhase {
        INSERT,
        PROVE,
        RETIRE,
        UNDO
    }

    static RotationProgress start(ServiceAccount current, boolean immediate) {
        return new RotationProgress(
                RotationPhase.INSERT, immediate, current, null, null, null, Rejections.NONE, false, null, null);
    }

    /** For work that only deletes the keys that earlier work has left. */
    static RotationProgress deletingOnly() {
        return new RotationProgress(
                RotationPhase.RETIRE, false, null, null, null, null, Rejections.NONE, false, null, null);
    }

    static RotationProgress of(Work work) {
        return work.progress(RotationProgress.class);
    }

    /** Whether {@code recover} has made a later key current while this rotation had yet to switch. */
    boolean isOvertakenBy(ServiceAccount current) {
        return replacing != null && !replacing.isSameKeyAs(current);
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
                        listing.current().account(),
                        listing.ids(),
                        listing.currentId(),
                        null,
                        rejections,
                        false,
                        null,
                        null);
    }

    RotationProgress proving(ServiceAccount stored, Rejections soFar) {
        return new RotationProgress(
                RotationPhase.PROVE, immediate, replacing, listedBefore, oldKeyId, stored, soFar, false, null, null);
    }

    RotationProgress retiring() {
        return new RotationProgress(
                RotationPhase.RETIRE, immediate, null, null, oldKeyId, null, Rejections.NONE, true, null, null);
    }

    RotationProgress deleting(String keyId) {
        List<String> all = Stream.concat(requireNonNullElse(deleted, List.<String>of()).stream(), Stream.of(keyId))
                .distinct()
                .toList();
        return new RotationProgress(phase, immediate, null, null, oldKeyId, null, rejections, switched, all, null);
    }

    RotationProgress refused(Rejections soFar) {
        return new RotationProgress(phase, immediate, null, null, oldKeyId, null, soFar, switched, deleted, null);
    }

    RotationProgress undoing(Problem reason) {
        return new RotationProgress(
                RotationPhase.UNDO,
                immediate,
                null,
                listedBefore,
                null,
                candidate,
                Rejections.NONE,
                false,
                null,
                reason);
    }
}
