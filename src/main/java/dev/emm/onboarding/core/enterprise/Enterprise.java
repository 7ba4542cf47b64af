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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/**
 * An enterprise as it was read, and the whole state machine. Each transition returns a {@link Change}, which takes
 * effect only if nobody has written since. The database's {@code guard_transition} holds the same order.
 *
 * @param mayBeBound a {@code setAccount} may have taken effect. It is set before the call goes out, so that a crash
 *     leaves it set.
 * @param authorizedAccount the last account that was seen to be authorized in this enrolment
 */
public record Enterprise(
        Profile profile,
        State state,
        @Nullable ServiceAccount account,
        boolean mayBeBound,
        Binding binding,
        KnownKeys knownKeys,
        @Nullable String authorizedAccount,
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
                Binding.NONE,
                KnownKeys.NONE,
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

    /** Whether this account has been seen to be authorized, so that a refusal now means something. */
    public boolean wasAuthorized(String email) {
        return email.equalsIgnoreCase(authorizedAccount);
    }

    /** The key that the record stands by. While a new one is requested, the one before may be void already. */
    public Optional<ServiceAccount> currentKey() {
        return state == KEY_REQUESTED ? Optional.empty() : Optional.ofNullable(account);
    }

    /** How the current key's account is known to be bound, if it is. */
    public Optional<BindingEvidence> bindingEvidence() {
        return Optional.ofNullable(binding.bound())
                .filter(it -> mayBeBound && account != null && account.isOf(it.account()))
                .map(Binding.BoundAccount::evidence)
                .or(() -> state == BOUND ? Optional.of(BindingEvidence.READ) : Optional.empty());
    }

    /** Whether a {@code setAccount} for this account may have taken effect. */
    public boolean mayHaveBound(String email) {
        if (binding.attempted().isEmpty()) {
            return binding.inDoubt() || (mayBeBound && isExpectedAccount(email));
        }
        return mayBeBound
                && (binding.attempted().contains(email) || (binding.bound() != null && isExpectedAccount(email)));
    }

    /** Whether it is {@code BOUND} only because the service found a key authorized. An account that was never set may be. */
    public boolean isBindingInferred() {
        return state == BOUND
                && bindingEvidence().equals(Optional.of(BindingEvidence.READ))
                && knownKeys.sourceOf(requireAccount()) != HeldKey.KeySource.IMPORTED;
    }

    /** Whether Google minted the current key's account for this service. */
    public boolean hasMintedKey() {
        return account != null && knownKeys.sourceOf(account) == HeldKey.KeySource.MINTED;
    }

    /** The current key or, if the record names none, the one that it named last. */
    public Optional<KnownKeys.LastKey> lastKey() {
        return account == null
                ? Optional.ofNullable(knownKeys.dropped())
                : Optional.of(new KnownKeys.LastKey(account, bindingEvidence().orElse(null)));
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

    /** The keys of the current account that a rotation must delete. */
    public Optional<KnownKeys.KeysToDelete> keysToDelete() {
        return Optional.ofNullable(knownKeys.keysToDelete())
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

    /** Whether work is running that began after this time, with no key from before it. An offboarding never counts. */
    public boolean hasOnlyWorkSince(Instant time) {
        return isWorking()
                && !isOffboarded()
                && requireWork().startedAt().isAfter(time)
                && (account == null ? !mayBeBound : account.issuedAt().isAfter(time));
    }

    public boolean isAtRest() {
        return !isWorking() && workThatIs(Work.Status.BLOCKED).isEmpty();
    }

    /** Whether it has no work, or only a repair, which gives way to any request. */
    public boolean canBePreempted() {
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
    public Change update() {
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
                .edit(it -> it.makeCurrent(minted, HeldKey.KeySource.MINTED));
    }

    public Change verifyKey() {
        return from(KEY_STORED).to(KEY_VERIFIED, EventType.KEY_VERIFIED).healthy();
    }

    /**
     * The intent to send {@code setAccount} for a key that has just been proved. A stored key passes {@code KEY_VERIFIED}
     * in the same commit. A bound enterprise keeps its state and its key until Google has accepted the successor.
     */
    public Change beginBinding(ServiceAccount key) {
        Change change = switch (state) {
            case BOUND -> update();
            case KEY_STORED -> verifyKey().to(BINDING, EventType.BINDING, Change.Shortcut.PROOF);
            default -> from(KEY_VERIFIED, BINDING).to(BINDING, EventType.BINDING);
        };
        return change.withBinding(it -> it.attempting(key.email(), !isExpectedAccount(key.email())))
                .edit(it -> it.mayBeBound = true);
    }

    /** The last {@code setAccount} has had no effect, so what may be bound is as it was before the intent. */
    public Change undoBindingIntent(Enterprise before) {
        return from(BINDING, BOUND).withBinding(it -> before.binding).edit(it -> it.mayBeBound = before.mayBeBound);
    }

    /** Leaves {@code BINDING}, unless a {@code setAccount} may have taken effect. */
    public Change withdrawBinding() {
        return state == BINDING && !mayBeBound ? update().to(KEY_VERIFIED, EventType.BINDING_WITHDRAWN) : update();
    }

    /** The end of {@link #beginBinding}. */
    public Change bind(ServiceAccount key, BindingEvidence evidence) {
        return state == BOUND && requireWork().goal() == Goal.KEY_IMPORTED
                ? importBoundKey(key, evidence)
                : from(BINDING, BOUND).to(BOUND, EventType.BOUND).edit(it -> it.bind(evidence));
    }

    /** It drops a key that is not proved yet, because a rejection of that key would say nothing about the unenrolment. */
    public Change beginUnenrolling() {
        Change begun = update().to(UNENROLLING, EventType.UNENROLLING);
        return state == KEY_REQUESTED || state == KEY_STORED ? dropKey(begun) : begun;
    }

    /** Google has answered {@code unenroll} with success, when the secret had so many versions. */
    public Change confirmUnenrollment(int versions) {
        return from(UNENROLLING).withBinding(it -> it.withUnenrolledThrough(versions));
    }

    public Change unenroll(boolean forced) {
        return dropKey(from(UNENROLLING))
                .to(UNENROLLED, forced ? EventType.UNENROLLED_BY_FORCE : EventType.UNENROLLED)
                .describedAs(profile.withoutAdministrators())
                .edit(Draft::unbind);
    }

    /** Google has confirmed a new enrolment under this id, and the key of the earlier one does not serve. */
    public Change startOver() {
        return dropKey(update())
                .to(ENROLLED, EventType.REENROLLED, Change.Shortcut.ENROLMENT)
                .edit(Draft::unbind)
                .withBinding(Binding::withoutUnenrollment);
    }

    /** Takes a proved key that has yet to be bound. */
    public Change importKey(ServiceAccount imported) {
        Assert.state(state != BOUND, "a bound enterprise keeps its key until Google has accepted the successor");
        return take(KEY_STORED, imported, HeldKey.KeySource.IMPORTED);
    }

    /** Takes a proved key whose account Google has bound. Better evidence for the same account is kept. */
    public Change importBoundKey(ServiceAccount imported, BindingEvidence evidence) {
        BindingEvidence best =
                evidence == BindingEvidence.READ ? earlierEvidenceFor(imported).orElse(evidence) : evidence;
        return take(BOUND, imported, HeldKey.KeySource.IMPORTED).edit(it -> it.bind(best));
    }

    /**
     * The service takes an authorized key by itself. An account that was never set may be authorized too, so a record
     * whose own key is parked or on its way gets to {@code BOUND} by {@code setAccount} alone.
     */
    public Change adopt(ServiceAccount found) {
        Change adoption;
        if (!mayBeBound && (state == KEY_STORED || state == KEY_VERIFIED || state == BINDING)) {
            adoption = update().withEvent(EventType.KEY_IMPORTED)
                    .edit(it -> it.makeCurrent(found, HeldKey.KeySource.FOUND))
                    .healthy();
        } else if (state == KEY_REQUESTED && earlierEvidenceFor(found).isEmpty()) {
            adoption = take(KEY_STORED, found, HeldKey.KeySource.FOUND).edit(it -> it.mayBeBound = true);
        } else {
            BindingEvidence evidence = earlierEvidenceFor(found).orElse(BindingEvidence.READ);
            adoption = take(BOUND, found, HeldKey.KeySource.FOUND).edit(it -> it.bind(evidence));
        }
        return adoption.by(Origin.SYSTEM);
    }

    /** Makes a rotation's key current. The old one is to be deleted under these ids, and the service never adopts it. */
    public Change switchKey(ServiceAccount successor, ServiceAccount old, KnownKeys.KeysToDelete ids) {
        HeldKey.KeySource source = knownKeys.sourceOf(old);
        List<String> fingerprint = Stream.ofNullable(old.fingerprint()).toList();
        return from(BOUND)
                .withEvent(EventType.KEY_ROTATED)
                .withKnownKeys(it -> it.toDelete(ids).withReplaced(fingerprint).withReplaced(ids.keyIds()))
                .edit(it -> it.makeCurrent(successor, source))
                .withKnownKeys(it -> it.with(old, source))
                .healthy();
    }

    /** Names another version that holds the current key. Its health stays. */
    public Change moveKey(ServiceAccount moved) {
        return update().withEvent(EventType.LATEST_RESTORED).edit(it -> it.account = moved);
    }

    private Change take(State target, ServiceAccount key, HeldKey.KeySource source) {
        return update().to(target, EventType.KEY_IMPORTED, Change.Shortcut.IMPORT)
                .edit(it -> it.makeCurrent(key, source))
                .withBinding(Binding::withoutUnenrollment);
    }

    private boolean isExpectedAccount(String email) {
        Binding.BoundAccount bound = binding.bound();
        return bound != null ? email.equalsIgnoreCase(bound.account()) : account != null && account.isOf(email);
    }

    private Optional<BindingEvidence> earlierEvidenceFor(ServiceAccount key) {
        return lastKey().filter(last -> last.key().isOf(key.email())).map(KnownKeys.LastKey::evidence);
    }

    private Change dropKey(Change change) {
        return change.edit(it -> it.dropKey(lastKey()));
    }

    private Change from(State... allowed) {
        Assert.state(List.of(allowed).contains(state), () -> "illegal transition from " + state);
        return update();
    }
}
