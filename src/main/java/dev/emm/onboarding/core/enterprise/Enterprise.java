package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.core.enterprise.State.BINDING;
import static dev.emm.onboarding.core.enterprise.State.BOUND;
import static dev.emm.onboarding.core.enterprise.State.ENROLLED;
import static dev.emm.onboarding.core.enterprise.State.KEY_REQUESTED;
import static dev.emm.onboarding.core.enterprise.State.KEY_STORED;
import static dev.emm.onboarding.core.enterprise.State.KEY_VERIFIED;
import static dev.emm.onboarding.core.enterprise.State.UNENROLLED;
import static dev.emm.onboarding.core.enterprise.State.UNENROLLING;
import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/**
 * An enterprise as it was read, and the whole state machine. Each transition returns a {@link Change}, which takes
 * effect only if nobody has written since. The database's {@code guard_transition} holds the same order.
 *
 * @param mayBeBound a {@code setAccount} may have taken effect. It is set before the call goes out, so that a crash
 *     leaves it set.
 * @param quietUntil until then, a request whose outcome is unknown may still land
 * @param readAt the database's clock when this was read
 */
public record Enterprise(
        Profile profile,
        State state,
        @Nullable ServiceAccount account,
        boolean mayBeBound,
        @Nullable Work work,
        @Nullable Health health,
        Instant quietUntil,
        long revision,
        Instant createdAt,
        Instant updatedAt,
        Instant readAt) {

    public EnterpriseId id() {
        return profile.id();
    }

    /** The current key, in a state that has one. */
    public ServiceAccount requireAccount() {
        return requireNonNull(account, "account");
    }

    public Optional<Work> workThatIs(Work.Status status) {
        return Optional.ofNullable(work).filter(it -> it.status() == status);
    }

    /** The work, if this very request has started it: which a repeat finds after its first try lost its answer. */
    public Optional<Work> workBy(Origin origin) {
        return Optional.ofNullable(work).filter(it -> it.id().equals(origin.requestId()));
    }

    public boolean isWorking() {
        return workThatIs(Work.Status.RUNNING).isPresent();
    }

    public boolean isAtRest() {
        return !isWorking() && workThatIs(Work.Status.BLOCKED).isEmpty();
    }

    public Problem outOfOrder(String detail) {
        return ProblemType.OUT_OF_ORDER.because(detail).with("state", state);
    }

    public Problem busy() {
        return ProblemType.WORK_IN_PROGRESS
                .because("Other work on this enterprise has not ended. GET it with Prefer: wait=60, then ask again.")
                .with("state", state);
    }

    /** A change that leaves the state as it is. */
    public Change stay() {
        return new Change(this);
    }

    public Change requestKey() {
        Assert.state(!mayBeBound, "no key is minted while a setAccount may have taken effect");
        return from(ENROLLED, KEY_REQUESTED, KEY_STORED, KEY_VERIFIED).to(KEY_REQUESTED, EventType.KEY_REQUESTED);
    }

    /** Goes back to the state before, or to {@code ENROLLED} if an attempt may have voided that state's key. */
    public Change withdrawKeyRequest(State earlier) {
        return from(KEY_REQUESTED)
                .to(earlier, EventType.KEY_REQUEST_REFUSED)
                .holding(earlier == ENROLLED ? null : account);
    }

    public Change storeKey(ServiceAccount minted) {
        return from(KEY_REQUESTED).to(KEY_STORED, EventType.KEY_STORED).holding(minted);
    }

    public Change verifyKey() {
        return from(KEY_STORED).to(KEY_VERIFIED, EventType.KEY_VERIFIED).proved();
    }

    public Change beginBinding() {
        return from(KEY_VERIFIED, BINDING).to(BINDING, EventType.BINDING).mayBeBound(true);
    }

    /** Only when no attempt can have landed. */
    public Change withdrawBinding() {
        return from(BINDING).to(KEY_VERIFIED, EventType.BINDING_WITHDRAWN).mayBeBound(false);
    }

    public Change bind() {
        return from(BINDING).to(BOUND, EventType.BOUND).proved();
    }

    /** A key that is not proved yet is let go: that Google rejects it would say nothing about the unenrolment. */
    public Change beginUnenrolling() {
        boolean unproved = state == KEY_REQUESTED || state == KEY_STORED;
        return stay().to(UNENROLLING, EventType.UNENROLLING).holding(unproved ? null : account);
    }

    public Change unenroll(boolean forced) {
        return from(UNENROLLING)
                .to(UNENROLLED, forced ? EventType.UNENROLLED_BY_FORCE : EventType.UNENROLLED)
                .holding(null)
                .mayBeBound(false);
    }

    /** Google has confirmed a new enrolment under this id. Older work is dropped, which fences off its worker. */
    public Change startOver(Profile confirmed, Origin origin) {
        return stay().to(ENROLLED, EventType.REENROLLED)
                .recording(EventType.REENROLLED)
                .holding(null)
                .mayBeBound(false)
                .afresh(confirmed, origin);
    }

    /** Takes a proved key that has yet to be bound. */
    public Change importKey(ServiceAccount imported) {
        Assert.state(state != BOUND, "a bound enterprise keeps its key until Google has accepted the successor");
        return stay().to(KEY_STORED, EventType.KEY_IMPORTED)
                .recording(EventType.KEY_IMPORTED)
                .holding(imported);
    }

    /** Takes a proved key whose account Google has bound. */
    public Change importBoundKey(ServiceAccount imported) {
        return stay().to(BOUND, EventType.KEY_IMPORTED)
                .recording(EventType.KEY_IMPORTED)
                .holding(imported)
                .mayBeBound(true)
                .proved();
    }

    public Change switchKey(ServiceAccount successor) {
        return from(BOUND).recording(EventType.KEY_ROTATED).holding(successor).proved();
    }

    /** Names a proved copy of the current key, which is the secret's newest version. */
    public Change moveKey(SecretVersion copy) {
        return stay().recording(EventType.LATEST_RESTORED)
                .holding(requireAccount().storedAt(copy))
                .proved();
    }

    private Change from(State... allowed) {
        Assert.state(List.of(allowed).contains(state), () -> "illegal transition from " + state);
        return stay();
    }
}
