package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.collect.Sets;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the record knows of the enterprise's binding at Google, beyond its state.
 *
 * @param bound the account that was last known to be bound
 * @param attempted the accounts for which a {@code setAccount} may have taken effect since, as far as they are known
 * @param inDoubt such a call may have been for another account than the current key's
 * @param enrolledAnew Google has confirmed a new enrolment, and the record has yet to be reconciled with it
 * @param unenrolledThrough Google answered {@code unenroll} with success when this was the secret's newest version,
 *     and no enrolment or import has come since
 */
public record Binding(
        @Nullable BoundAccount bound,
        Set<String> attempted,
        boolean inDoubt,
        boolean enrolledAnew,
        @Nullable Integer unenrolledThrough) {

    static final Binding NONE = new Binding(null, Set.of(), false, false, null);

    public record BoundAccount(
            String account, @JsonProperty("basis") BindingEvidence evidence) {}

    static Binding to(String account, BindingEvidence evidence) {
        return new Binding(new BoundAccount(account, evidence), Set.of(), false, false, null);
    }

    /** Whether a confirmed {@code unenroll} covers the version with this number. */
    public boolean isUnenrolledAt(int version) {
        return unenrolledThrough != null && version <= unenrolledThrough;
    }

    /** The bound account has been seen to be bound still. */
    public Binding withoutDoubt() {
        return new Binding(bound, Set.of(), false, enrolledAnew, unenrolledThrough);
    }

    public Binding withEnrolledAnew(boolean pending) {
        return new Binding(bound, attempted, inDoubt, pending, unenrolledThrough);
    }

    /** An enrolment or an import shows that somebody may want the keys back, so the reaper must leave them. */
    public Binding withoutUnenrollment() {
        return new Binding(bound, attempted, inDoubt, enrolledAnew, null);
    }

    Binding attempting(String account, boolean isAnother) {
        return new Binding(
                bound,
                Set.copyOf(Sets.union(attempted, Set.of(account))),
                inDoubt || isAnother,
                enrolledAnew,
                unenrolledThrough);
    }

    Binding withUnenrolledThrough(int version) {
        return new Binding(bound, attempted, inDoubt, enrolledAnew, version);
    }

    Binding ended() {
        return new Binding(null, Set.of(), false, false, unenrolledThrough);
    }
}
