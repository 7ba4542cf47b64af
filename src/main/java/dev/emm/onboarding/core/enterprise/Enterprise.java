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
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/**
 * An enterprise as it was read, and the whole state machine. Each transition returns a {@link Change}, which takes
 * effect only if nobody has written since. The database's {@code guard_transition} holds the same order.
 *
 * @param mayBeBound a {@code setAccount} may have taken effect. It is set before the call goes out, so that a crash
 *     leaves it set.
 * @param readBy the last account that was seen to read the enterprise
 *
 */
public record Enterprise(
        Profile profile,
        State state,
        @Nullable ServiceAccount account,
        boolean mayBeBound,
        Ledger ledger,
        KeyHistory history,
        @Nullable String readBy,
        @Nullable Work work,
        @Nullable Health health,
        Stamp stamp) {

    /**
     * What the database keeps of a row, by its own clock.
     *
     * @param quietUntil until then, a request whose outcome is unknown may still land
     */
    public record Stamp(
            long revision,
            Instant quietUntil,
            @Nullable MirrorCopy mirrored,
            Instant createdAt,
            Instant updatedAt,
            Instant readAt) {}

    /** The last key that was read back from a mirror. */
    public record MirrorCopy(String project, Instant keyIssuedAt) {}

    /** An enterprise that has no record yet. */
    public static Enterprise blank(Profile profile, Instant now) {
        return new Enterprise(
                profile,
                ENROLLED,
                null,
                false,
                Ledger.EMPTY,
                KeyHistory.EMPTY,
                null,
                null,
                null,
                new Stamp(0, now, null, now, now, now));
    }

    public Instant readAt() {
        return stamp.readAt();
    }

    public EnterpriseId id() {
        return profile.id();
    }

    /** The current key, in a state that has one. */
    public ServiceAccount requireAccount() {
        return requireNonNull(account, "account");
    }

    public Work requireWork() {
        return requireNonNull(work, "work");
    }

    /** Whether Google has been seen to let this account read the enterprise, so that a refusal now means something. */
    public boolean wasReadBy(String email) {
        return email.equalsIgnoreCase(readBy);
    }

    /** How the current key's account is known to have been bound; nothing for a record of release 0.1.0. */
    public Optional<Ledger.Basis> bindingBasis() {
        return Optional.ofNullable(ledger.binding())
                .filter(it -> mayBeBound && account != null && it.account().equals(account.email()))
                .map(Ledger.Binding::basis);
    }

    /** The current key or, if the record names none, the one that it named last. */
    public Optional<KeyHistory.LastKey> lastKey() {
        return account == null
                ? Optional.ofNullable(history.dropped())
                : Optional.of(new KeyHistory.LastKey(
                        account, bindingBasis().orElse(state == BOUND ? Ledger.Basis.READ : null)));
    }

    public boolean isMirroredIn(String project) {
        return account != null && new MirrorCopy(project, account.issuedAt()).equals(stamp.mirrored());
    }

    /** Whether its offboarding has begun, or is over. */
    public boolean isOffboarded() {
        return state == UNENROLLING || state == UNENROLLED;
    }

    public boolean isUnhealthy() {
        return health != null
                && (health.status() == Health.KeyStatus.REJECTED || health.status() == Health.KeyStatus.SECRET_MISSING);
    }

    /** The keys of the current account that earlier work has left to be deleted. */
    public Optional<Ledger.KeyDebt> keyDebt() {
        return Optional.ofNullable(ledger.keyDebt())
                .filter(it -> account != null && it.account().equals(account.email()));
    }

    public Optional<Work> workThatIs(Work.Status status) {
        return Optional.ofNullable(work).filter(it -> it.status() == status);
    }

    /** The work, if this very request has started it: which a repeat finds after its first try lost its answer. */
    public Optional<Work> workBy(Origin origin) {
        return workWithId(origin.requestId());
    }

    public Optional<Work> workWithId(UUID workId) {
        return Optional.ofNullable(work).filter(it -> it.id().equals(workId));
    }

    public boolean isWorking() {
        return workThatIs(Work.Status.RUNNING).isPresent();
    }

    public boolean isAtRest() {
        return !isWorking() && workThatIs(Work.Status.BLOCKED).isEmpty();
    }

    /** Whether it has no work, or only a repair, which gives way to any request. */
    public boolean isFree() {
        return isAtRest() || requireWork().goal() == Goal.LATEST_RESTORED;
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

    /** The first event of an enterprise that has no key. */
    Change enroll() {
        return from(ENROLLED).to(ENROLLED, EventType.ENROLLED, Change.Shortcut.ENROLMENT);
    }

    public Change requestKey() {
        Assert.state(!mayBeBound, "no key is minted while a setAccount may have taken effect");
        return from(ENROLLED, KEY_REQUESTED, KEY_STORED, KEY_VERIFIED).to(KEY_REQUESTED, EventType.KEY_REQUESTED);
    }

    /** Goes back to the state before, or to {@code ENROLLED} if an attempt may have voided that state's key. */
    public Change withdrawKeyRequest(State earlier) {
        Change back = from(KEY_REQUESTED).to(earlier, EventType.KEY_REQUEST_REFUSED);
        return earlier == ENROLLED ? dropKey(back) : back;
    }

    public Change storeKey(ServiceAccount minted) {
        return from(KEY_REQUESTED)
                .to(KEY_STORED, EventType.KEY_STORED)
                .edit(it -> it.makeCurrent(minted))
                .withLedger(it -> it.withNewVersion(minted));
    }

    public Change verifyKey() {
        return from(KEY_STORED).to(KEY_VERIFIED, EventType.KEY_VERIFIED).edit(Draft::markHealthy);
    }

    /** For a key that has just been proved. A stored one passes {@code KEY_VERIFIED} in the same commit. */
    public Change beginBinding() {
        Change change = state == KEY_STORED
                ? verifyKey().to(BINDING, EventType.BINDING, Change.Shortcut.PROOF)
                : from(KEY_VERIFIED, BINDING).to(BINDING, EventType.BINDING);
        return change.edit(it -> it.mayBeBound = true);
    }

    /** The last {@code setAccount} has had no effect, so only an earlier one may have. */
    public Change discountSetAccount(boolean earlierMayHaveLanded) {
        return from(BINDING).edit(it -> it.mayBeBound = earlierMayHaveLanded);
    }

    /** Only when no attempt can have landed. */
    public Change withdrawBinding() {
        return discountSetAccount(false).to(KEY_VERIFIED, EventType.BINDING_WITHDRAWN);
    }

    public Change bind(Ledger.Basis basis) {
        return from(BINDING).to(BOUND, EventType.BOUND).edit(it -> it.bind(basis));
    }

    /** A key that is not proved yet is let go: that Google rejects it would say nothing about the unenrolment. */
    public Change beginUnenrolling() {
        Change begun = stay().to(UNENROLLING, EventType.UNENROLLING);
        return state == KEY_REQUESTED || state == KEY_STORED ? dropKey(begun) : begun;
    }

    /** Google has answered {@code unenroll} with success, when the secret had so many versions. */
    public Change confirmUnenrollment(int versions) {
        return from(UNENROLLING).withLedger(it -> it.withUnenrolledThrough(versions));
    }

    public Change unenroll(boolean forced) {
        return dropKey(from(UNENROLLING))
                .to(UNENROLLED, forced ? EventType.UNENROLLED_BY_FORCE : EventType.UNENROLLED)
                .describedAs(profile.withoutAdministrators())
                .edit(Draft::unbind);
    }

    /** Google has confirmed a new enrolment under this id, and the key of the earlier one does not serve. */
    public Change startOver() {
        return dropKey(stay())
                .to(ENROLLED, EventType.REENROLLED, Change.Shortcut.ENROLMENT)
                .edit(Draft::unbind)
                .withLedger(Ledger::withoutUnenrollment);
    }

    /** Takes a proved key that has yet to be bound. */
    public Change importKey(ServiceAccount imported) {
        Assert.state(state != BOUND, "a bound enterprise keeps its key until Google has accepted the successor");
        return stay().to(KEY_STORED, EventType.KEY_IMPORTED, Change.Shortcut.IMPORT)
                .edit(it -> it.makeCurrent(imported))
                .withLedger(Ledger::withoutUnenrollment);
    }

    /** Takes a proved key whose account Google has bound. A read adds nothing to what was known of that account. */
    public Change importBoundKey(ServiceAccount imported, Ledger.Basis basis) {
        Ledger.Basis best = lastKey()
                .filter(last -> basis == Ledger.Basis.READ && last.key().isOf(imported.email()))
                .map(KeyHistory.LastKey::basis)
                .orElse(basis);
        return stay().to(BOUND, EventType.KEY_IMPORTED, Change.Shortcut.IMPORT)
                .edit(it -> it.makeCurrent(imported))
                .edit(it -> it.bind(best));
    }

    /** The service takes a stored key by itself, as the bound one. */
    public Change adoptBoundKey(ServiceAccount found) {
        return byItself(importBoundKey(found, Ledger.Basis.READ));
    }

    /** The service takes a stored key by itself, as one whose {@code setAccount} has lost its reply. */
    public Change adoptKeyInDoubt(ServiceAccount found) {
        return byItself(importKey(found)).edit(it -> it.mayBeBound = true);
    }

    /** Remembers the fingerprint of the replaced key, if that could still be read, so that no adoption takes it back. */
    public Change switchKey(ServiceAccount successor, Optional<String> replaced) {
        return from(BOUND)
                .withEvent(EventType.KEY_ROTATED)
                .edit(it -> it.makeCurrent(successor))
                .edit(it ->
                        it.history = it.history.withRotatedOut(replaced.stream().toList()))
                .edit(Draft::markHealthy);
    }

    /** Names a proved copy of the current key, which is the secret's newest version. Its health stays. */
    public Change moveKey(SecretVersion copy) {
        return stay().withEvent(EventType.LATEST_RESTORED)
                .edit(it -> it.makeCurrent(requireAccount().storedAt(copy)))
                .edit(it -> it.health = health);
    }

    private Change dropKey(Change change) {
        return change.edit(it -> it.dropKey(lastKey()));
    }

    private Change byItself(Change adoption) {
        return adoption.by(Origin.SYSTEM).edit(it -> it.history = it.history.withAdoptionAt(readAt()));
    }

    private Change from(State... allowed) {
        Assert.state(List.of(allowed).contains(state), () -> "illegal transition from " + state);
        return stay();
    }
}
