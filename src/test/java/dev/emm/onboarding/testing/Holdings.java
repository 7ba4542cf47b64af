package dev.emm.onboarding.testing;

import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts.KnownKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What the simulated Google and its secrets really hold of one enterprise, each time that they are asked. */
public record Holdings(SimulatedGoogle google, String id) {

    public SimulatedEnterprise enterprise() {
        return google.playEmm().enterprise(id);
    }

    public List<RecordedCall> calls() {
        return google.calls().of(id);
    }

    public List<RecordedCall> calls(Method method) {
        return google.calls().of(id, method);
    }

    public <T> T trait(Trait<T> trait) {
        return google.behaviour().get(trait, id);
    }

    public List<StoredVersion> versions() {
        return google.secretManager().versionsOf(id);
    }

    /** The version that this resource name ends in, if the secret has it. */
    public Optional<StoredVersion> version(String name) {
        return versions().stream()
                .filter(version -> name != null && name.endsWith("/versions/" + version.number()))
                .findFirst();
    }

    public Optional<StoredVersion> latest() {
        return versions().stream().reduce((earlier, later) -> later);
    }

    public Optional<KnownKey> keyIn(StoredVersion version) {
        return google.accounts().identify(version.bytes());
    }

    public Stream<KnownKey> enabledKeys() {
        return versions().stream().filter(StoredVersion::isEnabled).flatMap(version -> keyIn(version).stream());
    }

    /** The versions, in any state, that hold a live key of the account that is set. */
    public List<StoredVersion> versionsWithBoundKey() {
        return google.custody().versionsWithBoundKey(id);
    }

    public boolean isSet(String account) {
        return account != null && account.equals(enterprise().accountSet());
    }

    /** Whether this is a live key of the account that is set, and may get the enterprise or list its own keys. */
    public boolean isBoundAndAuthorized(KnownKey key) {
        boolean listsKeys = key.accountEmail().equals(enterprise().serviceAccount()) && trait(Trait.KEYS_API_OPEN);
        return key.live() && isSet(key.accountEmail()) && (trait(Trait.BOUND_ACCOUNT_READS) || listsKeys);
    }

    /** Whether whichever account is bound is authorized, and no other is. */
    public boolean onlyTheBoundAccountIsAuthorized() {
        return trait(Trait.BOUND_ACCOUNT_READS) && !trait(Trait.UNSET_ACCOUNT_READS);
    }

    public boolean isBoundByService() {
        return google.proofs().of(id).stream().anyMatch(it -> it.call().acted() && isSet(it.accountEmail()));
    }

    /** Whether Google has ever answered {@code unenroll} with success. */
    public boolean hasConfirmedAnEnd() {
        return calls(UNENROLL).stream().anyMatch(Holdings::wasAnswered);
    }

    /** The last {@code unenroll}, if Google answered it with success. */
    public Optional<RecordedCall> confirmedLastEnd() {
        return calls(UNENROLL).stream().reduce((earlier, later) -> later).filter(Holdings::wasAnswered);
    }

    private static boolean wasAnswered(RecordedCall call) {
        return call.outcome() == RecordedCall.Disposition.ANSWERED;
    }
}
