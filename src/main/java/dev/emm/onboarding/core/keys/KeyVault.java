package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.TokenClient;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * The one "store, read back and prove" that every capability uses. Whatever keeps it from an answer is an
 * {@code unavailable} problem, and never counts against a key.
 */
@Component
public class KeyVault {

    private static final int RECHECKS = 2;
    private static final int PATIENT_ATTEMPTS = 7;
    private static final Duration RECHECK_PAUSE = Duration.ofMillis(150);

    private final SecretManagerClient secrets;
    private final WriteQuota quota;
    private final TokenClient tokenClient;

    KeyVault(SecretManagerClient secrets, WriteQuota quota, TokenClient tokenClient) {
        this.secrets = secrets;
        this.quota = quota;
        this.tokenClient = tokenClient;
    }

    /** Makes sure, before a key exists, that it will have a secret to go into and a permit to be written. */
    public Mono<Void> prepare(EnterpriseId id) {
        String secret = secrets.secretOf(id);
        Problem foreign = ProblemType.UNAVAILABLE.because(
                "The secret %s lacks the label managed-by=emm-onboarding. An operator must label or remove it."
                        .formatted(secret));
        return quota.take(2)
                .then(Mono.defer(() -> secrets.create(id)))
                .flatMap(created ->
                        created.isRefusedFor(GrpcCalls.ALREADY_EXISTS) ? secrets.isOurs(secret) : Mono.just(created))
                .flatMap(Outcome::orError)
                .flatMap(ours -> ours ? Mono.empty() : foreign.toError());
    }

    /** Like {@link #prepare}, for a secret that has just been read. */
    public Mono<Void> prepareAnotherVersion() {
        return quota.take(1);
    }

    /** Writes a key into its prepared secret. A repeat may add a second version of the same key, which is harmless. */
    public Mono<ServiceAccount> store(EnterpriseId id, KeyFile key, Instant issuedAt, SendGuard gate, Retry retry) {
        var prepaid = new AtomicBoolean(true);
        return Mono.defer(() -> prepaid.getAndSet(false) ? Mono.empty() : quota.await())
                .then(gate.send(secrets.add(secrets.secretOf(id), key)))
                .flatMap(Outcome::orError)
                .retryWhen(retry)
                .map(version -> new ServiceAccount(key.email(), key.keyId(), key.type(), version, issuedAt));
    }

    public Mono<Proof> prove(ServiceAccount account) {
        Problem missing = ProblemType.KEY_LOST.because(
                "%s is destroyed, disabled or holds no key. Enable it, or import a working key."
                        .formatted(account.secretVersion()));
        return read(account.secretVersion())
                .flatMap(
                        content -> KeyFileParser.read(content, account.email()).onErrorComplete(ProblemException.class))
                .flatMap(key -> exchange(account, key.knownAs(account.keyId())))
                .defaultIfEmpty(new Proof.Missing(missing));
    }

    /** Proves a key that is known to have worked, so a rejection is believed only when it is repeated. */
    public Mono<Proof> recheck(ServiceAccount account) {
        return recheck(account, RECHECKS);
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

    /** The version's content, or empty if it is gone or disabled. */
    Mono<byte[]> read(SecretVersion version) {
        return secrets.access(version)
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND)
                        && !outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION))
                .flatMap(Outcome::orError);
    }

    private Mono<Proof> recheck(ServiceAccount account, int again) {
        return prove(account)
                .flatMap(proof -> proof instanceof Proof.Rejected && again > 0
                        ? Mono.delay(RECHECK_PAUSE).then(recheck(account, again - 1))
                        : Mono.just(proof));
    }

    private Mono<Proof> exchange(ServiceAccount account, KeyFile key) {
        return tokenClient
                .exchange(key)
                .flatMap(outcome -> outcome instanceof Outcome.Refused<AccessToken> refused
                        ? Mono.just(new Proof.Rejected(refused.problem()))
                        : outcome.orError().<Proof>map(token -> new Proof.Proven(account, key, token)));
    }
}
