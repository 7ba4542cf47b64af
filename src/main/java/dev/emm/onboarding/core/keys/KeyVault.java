package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WritePermit;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import java.time.Instant;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Stores keys, reads them back and proves them. Whatever keeps it from an answer is an
 * {@code unavailable} problem, and never counts against a key.
 */
@Component
public class KeyVault {

    /**
     * A secret that a key can go into, with the permit to write it.
     *
     * @param existed whether it was there before
     */
    public record PreparedSecret(String name, WritePermit permit, boolean existed) {}

    private static final int PATIENT_ATTEMPTS = 7;

    private final SecretManagerClient secrets;
    private final WriteQuota quota;
    private final VersionInventory inventory;
    private final KeyProber prober;

    KeyVault(SecretManagerClient secrets, WriteQuota quota, VersionInventory inventory, KeyProber prober) {
        this.secrets = secrets;
        this.quota = quota;
        this.inventory = inventory;
        this.prober = prober;
    }

    /** Makes sure, before a key exists, that it will have a secret to go into. */
    public Mono<PreparedSecret> prepare(Enterprise enterprise) {
        String secret = inventory.secretOf(enterprise);
        return quota.reserve(2)
                .flatMap(permit -> secrets.createOrReuse(permit, secret)
                        .map(existed -> new PreparedSecret(secret, permit, existed)));
    }

    /** Like {@link #prepare}, for a secret that was there a moment ago. */
    public Mono<PreparedSecret> prepareAgain(Enterprise enterprise) {
        return quota.reserve(1).map(permit -> new PreparedSecret(inventory.secretOf(enterprise), permit, true));
    }

    /**
     * Writes a key, and makes its secret again if somebody has deleted that meanwhile. A repeat may add a second version
     * of the same key, which is harmless.
     */
    public Mono<SecretVersion> store(PreparedSecret secret, KeyFile key, SendGuard guard, Retry retry) {
        Mono<Outcome<SecretVersion>> add = secrets.add(secret.permit(), guard, secret.name(), key);
        return add.flatMap(outcome -> outcome.isRefusedFor(GrpcCalls.NOT_FOUND)
                        ? secrets.createOrReuse(secret.permit(), secret.name()).then(add)
                        : Mono.just(outcome))
                .flatMap(Outcome::orError)
                .retryWhen(retry);
    }

    /** Writes a key that Google has just handed out. Google keeps no copy, so this goes on even if the lease is lost. */
    public Mono<ServiceAccount> storeHandedOut(Job job, PreparedSecret secret, KeyFile key) {
        Instant issuedAt = job.now();
        return store(secret, key, job.evenWithoutLease(), job.whileKeyIsInMemory())
                .map(version ->
                        new ServiceAccount(key.email(), key.keyId(), key.type(), version, issuedAt, key.fingerprint()));
    }

    /** Describes a key that was found at this version. If that is not in the enterprise's own secret, it stores a copy there. */
    public Mono<ServiceAccount> inOwnSecret(
            Enterprise enterprise, KeyFile key, SecretVersion foundAt, SendGuard guard) {
        ServiceAccount found = KeyIdentity.describe(enterprise, key, foundAt);
        if (foundAt.secret().equals(inventory.secretOf(enterprise))) {
            return Mono.just(found);
        }
        return prepareForCopy(enterprise)
                .flatMap(secret -> store(secret, key, guard, ProblemException.retryIfUnavailable(2)))
                .map(found::storedAt);
    }

    /** A secret that the record names is the service's own, even if somebody has made it again without the label. */
    public Mono<PreparedSecret> prepareForCopy(Enterprise enterprise) {
        return enterprise.account() == null || inventory.isForeign(enterprise)
                ? prepare(enterprise)
                : prepareAgain(enterprise);
    }

    /** The key that the record describes; empty if its version is gone, is disabled or holds something else. */
    public Mono<KeyFile> read(ServiceAccount account) {
        return inventory
                .read(account.secretVersion())
                .flatMap(content -> Mono.justOrEmpty(content.key()))
                .map(key -> key.isAccountGiven() ? key.asAccount(account.email()) : key)
                .filter(key -> KeyIdentity.matches(account, key, account.secretVersion()))
                .map(key -> key.knownAs(account.keyId()));
    }

    /** One try, for a key that may be too new to be valid. */
    public Mono<Proof> prove(ServiceAccount account) {
        return prove(account, prober::askForToken);
    }

    /** The same for a key that work has stored. It counts as missing if the record has moved to another secret since. */
    public Mono<Proof> proveCandidate(Enterprise enterprise, ServiceAccount candidate) {
        return candidate.secretVersion().secret().equals(inventory.secretOf(enterprise))
                ? prove(candidate)
                : Mono.just(missing(candidate));
    }

    /** Proves a key that is known to have been valid, so a rejection is believed only when it is repeated. */
    public Mono<Proof> recheck(ServiceAccount account) {
        return prove(account, prober::askForTokenRepeatedly);
    }

    /**
     * Proves the current key in the last steps of its work. A key that has just become valid can be rejected again for
     * a while, so the first few rejections are a {@code key-not-ready} problem, which puts the work off.
     */
    public Mono<Proof> recheckPatiently(Enterprise working) {
        boolean early = working.requireWork().attempts() < PATIENT_ATTEMPTS;
        return recheck(working.requireAccount())
                .flatMap(proof -> early && proof instanceof Proof.Rejected rejected
                        ? rejected.problem().as(ProblemType.KEY_NOT_READY).toError()
                        : Mono.just(proof));
    }

    private Mono<Proof> prove(ServiceAccount account, Function<KeyFile, Mono<Outcome<AccessToken>>> exchange) {
        return read(account)
                .flatMap(key -> exchange.apply(key).flatMap(outcome -> proofOf(account, key, outcome)))
                .switchIfEmpty(Mono.fromSupplier(() -> missing(account)));
    }

    private static Mono<Proof> proofOf(ServiceAccount account, KeyFile key, Outcome<AccessToken> outcome) {
        return outcome.fold(
                token -> Mono.just(new Proof.Proven(account.withFingerprint(key.fingerprint()), key, token)),
                Outcome.Failed::toError,
                refused -> Mono.just(new Proof.Rejected(refused.problem())),
                Outcome.Failed::toError);
    }

    private static Proof missing(ServiceAccount account) {
        return new Proof.Missing(ProblemType.KEY_LOST.because(
                "%s is destroyed, is disabled or does not hold the key. Enable it, or import a valid key."
                        .formatted(account.secretVersion())));
    }
}
