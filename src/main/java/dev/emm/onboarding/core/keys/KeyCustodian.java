package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Lease;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The only code that destroys or disables a version. Doubt destroys nothing: a version goes when a higher-numbered one
 * is proved and committed as current, or when the enterprise has ended. Every method may be repeated after a failure.
 */
@Component
public class KeyCustodian {

    private final SecretManagerClient secrets;
    private final KeyVault vault;
    private final VersionInventory inventory;
    private final WriteQuota quota;

    KeyCustodian(SecretManagerClient secrets, KeyVault vault, VersionInventory inventory, WriteQuota quota) {
        this.secrets = secrets;
        this.vault = vault;
        this.inventory = inventory;
        this.quota = quota;
    }

    /** Leaves the current key as the newest version and the only one. If that key does not work, all is left alone. */
    public Mono<Void> tidy(Lease lease) {
        return provenCurrent(lease)
                .flatMap(current -> makeLatest(lease, current))
                .flatMap(latest -> makeCurrent(lease, latest).then(inventory.below(latest)))
                .flatMap(older -> each(lease, older, secrets::destroy));
    }

    /**
     * Puts the current key back on top of stray versions, and disables those. Nothing is destroyed or renamed.
     *
     * @return whether it did, which it does not if that key has stopped working
     */
    public Mono<Boolean> coverStrays(Lease lease) {
        return provenCurrent(lease)
                .flatMap(current -> makeLatest(lease, current).map(latest -> between(current, latest)))
                .delayUntil(strays -> each(lease, strays, secrets::disable))
                .hasElement();
    }

    /** Whether {@code latest} holds the proven key. */
    public Mono<Boolean> isLatest(Proof.Proven current) {
        return newestIfItHolds(current).hasElement();
    }

    /** Only once the unenrolment is confirmed. */
    public Mono<Void> destroyAll(Lease lease) {
        return inventory.all(lease.enterprise().id()).flatMap(all -> each(lease, all, secrets::destroy));
    }

    public Mono<Void> disableAll(Lease lease) {
        return inventory.all(lease.enterprise().id()).flatMap(all -> each(lease, all, secrets::disable));
    }

    private Mono<Proof.Proven> provenCurrent(Lease lease) {
        return Mono.just(lease.enterprise())
                .filter(enterprise -> enterprise.account() != null)
                .flatMap(vault::recheckPatiently)
                .ofType(Proof.Proven.class);
    }

    // "latest" is simply the highest number, even when that is destroyed. So the only way back on top is a copy.
    private Mono<SecretVersion> makeLatest(Lease lease, Proof.Proven current) {
        return newestIfItHolds(current).switchIfEmpty(Mono.defer(() -> copy(lease, current)));
    }

    private Mono<SecretVersion> newestIfItHolds(Proof.Proven current) {
        SecretVersion named = current.account().secretVersion();
        return inventory
                .newest(named)
                .filterWhen(newest -> newest.equals(named) ? Mono.just(true) : holds(newest, current));
    }

    private Mono<SecretVersion> copy(Lease lease, Proof.Proven current) {
        Problem unread = ProblemType.UNAVAILABLE.because("A copy of the key could not be read back.");
        return quota.take(1)
                .then(lease.send(secrets.add(current.account().secretVersion().secret(), current.key())))
                .flatMap(Outcome::orError)
                .filterWhen(copy -> holds(copy, current))
                .switchIfEmpty(unread.toError());
    }

    /** A version that reads back as the very file that has just won a token is proved too. */
    private Mono<Boolean> holds(SecretVersion version, Proof.Proven current) {
        return vault.read(version).map(current.key()::isSameFileAs).defaultIfEmpty(false);
    }

    private static Mono<Void> makeCurrent(Lease lease, SecretVersion version) {
        Enterprise enterprise = lease.enterprise();
        return version.equals(enterprise.requireAccount().secretVersion())
                ? Mono.empty()
                : lease.commit(enterprise.moveKey(version));
    }

    private static List<SecretVersion> between(Proof.Proven current, SecretVersion latest) {
        return Stream.iterate(
                        current.account().secretVersion().next(),
                        version -> version.number() < latest.number(),
                        SecretVersion::next)
                .toList();
    }

    private Mono<Void> each(
            Lease lease, List<SecretVersion> versions, Function<SecretVersion, Mono<Outcome<Boolean>>> write) {
        return Flux.fromIterable(versions)
                .concatMap(version -> quota.take(1).then(lease.confirm()).then(write.apply(version)))
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION))
                .concatMap(Outcome::orError)
                .then();
    }
}
