package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * The one "store, read back and prove" that every capability uses. Whatever keeps it from an answer is an
 * {@code unavailable} problem, and never counts against a key.
 */
@Component
public class KeyVault {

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

    /**
     * Makes sure, before a key exists, that it will have a secret to go into and a permit to be written.
     *
     * @return whether the secret was there already
     */
    public Mono<Boolean> prepare(EnterpriseId id) {
        String secret = secrets.secretOf(id);
        Problem foreign = ProblemType.UNAVAILABLE.because(
                "The secret %s lacks the label managed-by=emm-onboarding. An operator must label or remove it."
                        .formatted(secret));
        return quota.take(2)
                .then(Mono.defer(() -> secrets.create(id)))
                .flatMap(created -> created.isRefusedFor(GrpcCalls.ALREADY_EXISTS)
                        ? secrets.isOurs(secret)
                                .flatMap(Outcome::orError)
                                .filter(ours -> ours)
                                .switchIfEmpty(foreign.toError())
                        : created.orError().thenReturn(false));
    }

    /** Like {@link #prepare}, for a secret that has just been read. */
    public Mono<Void> prepareAnotherVersion() {
        return quota.reserve();
    }

    /** Writes a key into its prepared secret. A repeat may add a second version of the same key, which is harmless. */
    public Mono<ServiceAccount> store(EnterpriseId id, KeyFile key, Instant issuedAt, SendGuard gate, Retry retry) {
        var prepaid = new AtomicBoolean(true);
        return Mono.defer(() -> prepaid.getAndSet(false) ? quota.spend() : quota.await())
                .then(gate.send(secrets.add(secrets.secretOf(id), key)))
                .flatMap(Outcome::orError)
                .retryWhen(retry)
                .map(version -> new ServiceAccount(key.email(), key.keyId(), key.type(), version, issuedAt));
    }

    /** One try, for a key that may be too new to work. */
    public Mono<Proof> prove(ServiceAccount account) {
        return prove(account, prober::askForToken);
    }

    /** Proves a key that is known to have worked, so a rejection is believed only when it is repeated. */
    public Mono<Proof> recheck(ServiceAccount account) {
        return prove(account, prober::insistOnToken);
    }

    /**
     * Proves the current key in the last steps of its work. A key that has just begun to work can be rejected again for
     * a while, so the first few rejections are a {@code key-not-ready} problem, which puts the work off.
     */
    public Mono<Proof> recheckPatiently(Enterprise working) {
        boolean early = requireNonNull(working.work()).attempts() < PATIENT_ATTEMPTS;
        return recheck(working.requireAccount())
                .flatMap(proof -> early && proof instanceof Proof.Rejected rejected
                        ? rejected.problem().as(ProblemType.KEY_NOT_READY).toError()
                        : Mono.just(proof));
    }

    private Mono<Proof> prove(ServiceAccount account, Function<KeyFile, Mono<Outcome<AccessToken>>> exchange) {
        return inventory
                .read(account.secretVersion())
                .flatMap(
                        content -> KeyFileParser.read(content, account.email()).onErrorComplete(ProblemException.class))
                .map(key -> key.knownAs(account.keyId()))
                .flatMap(key -> exchange.apply(key).flatMap(outcome -> proofOf(account, key, outcome)))
                .switchIfEmpty(Mono.fromSupplier(() -> missing(account)));
    }

    private static Mono<Proof> proofOf(ServiceAccount account, KeyFile key, Outcome<AccessToken> outcome) {
        return outcome.fold(
                token -> Mono.just(new Proof.Proven(account, key, token)),
                Outcome.Failed::toError,
                refused -> Mono.just(new Proof.Rejected(refused.problem(), KeyProber.isAccountGone(refused))),
                Outcome.Failed::toError);
    }

    private static Proof missing(ServiceAccount account) {
        return new Proof.Missing(ProblemType.KEY_LOST.because(
                "%s is destroyed, disabled or holds no key. Enable it, or import a working key."
                        .formatted(account.secretVersion())));
    }
}
