package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonProperty;
import org.jspecify.annotations.Nullable;

/**
 * What the record knows of the enterprise's binding at Google, beyond its state.
 *
 * @param bound the account that was last known to be bound
 * @param inDoubt a {@code setAccount} for another account than that one may have taken effect
 * @param enrolledAnew Google has confirmed a new enrolment, and the record has yet to be reconciled with it
 * @param unenrolledThrough Google answered {@code unenroll} with success when this was the secret's newest version,
 *     and no enrolment or import has come since
 */
public record Binding(
        @Nullable BoundAccount bound,
        boolean inDoubt,
        boolean enrolledAnew,
        @Nullable Integer unenrolledThrough) {

    static final Binding NONE = new Binding(null, false, false, null);

    public record BoundAccount(
            String account, @JsonProperty("basis") BindingEvidence evidence) {}

    /** Whether a confirmed {@code unenroll} covers the version with this number. */
    public boolean isUnenrolledAt(int version) {
        return unenrolledThrough != null && version <= unenrolledThrough;
    }

    public Binding withDoubt(boolean doubt) {
        return new Binding(bound, doubt, enrolledAnew, unenrolledThrough);
    }

    public Binding withEnrolledAnew(boolean pending) {
        return new Binding(bound, inDoubt, pending, unenrolledThrough);
    }

    /** An enrolment or an import shows that somebody may want the keys back, so the reaper must leave them. */
    public Binding withoutUnenrollment() {
        return new Binding(bound, inDoubt, enrolledAnew, null);
    }

    Binding withUnenrolledThrough(int version) {
        return new Binding(bound, inDoubt, enrolledAnew, version);
    }

    Binding ended() {
        return new Binding(null, false, false, unenrolledThrough);
    }
}
