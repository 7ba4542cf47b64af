package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Keeps the current key on top, for readers of {@code latest}. That is simply the highest number, even when it is
 * destroyed, so the only way back on top is a copy. Whatever the copy buries stays as it is.
 */
@Component
public class LatestKeeper {

    private static final Problem UNREAD = ProblemType.UNAVAILABLE.because("A copy of the key could not be read back.");

    private final SecretManagerClient secrets;
    private final WriteQuota quota;
    private final KeyVault vault;
    private final VersionInventory inventory;

    LatestKeeper(SecretManagerClient secrets, WriteQuota quota, KeyVault vault, VersionInventory inventory) {
        this.secrets = secrets;
        this.quota = quota;
        this.vault = vault;
        this.inventory = inventory;
    }

    /** The change that names the version on top. If the current key is not valid, everything stays as it is. */
    public Mono<Change> keepOnTop(Job job) {
        return Mono.justOrEmpty(job.enterprise().account())
                .flatMap(current -> topHolding(current)
                        .switchIfEmpty(Mono.defer(() -> copy(job)))
                        .filter(top -> !top.equals(current.secretVersion())))
                .map(top -> job.enterprise()
                        .moveKey(job.enterprise().requireAccount().storedAt(top)))
                .switchIfEmpty(Mono.fromSupplier(job::update));
    }

    /** Like {@link #keepOnTop}, but the record goes on naming its version, which callers may have noted. */
    public Mono<Change> restore(Job job) {
        return topHolding(job.enterprise().requireAccount())
                .hasElement()
                .filter(onTop -> !onTop)
                .flatMap(buried -> copy(job))
                .map(copy -> job.update().withEvent(EventType.LATEST_RESTORED))
                .switchIfEmpty(Mono.fromSupplier(job::update));
    }

    private Mono<SecretVersion> topHolding(ServiceAccount key) {
        SecretVersion named = key.secretVersion();
        SecretSurvey survey = inventory.survey(named);
        return survey.newest()
                .flatMap(newest -> newest == named.number()
                        ? Mono.just(named)
                        : survey.version(newest)
                                .filterWhen(
                                        top -> survey.version(named.number()).map(top::holdsSameFileAs))
                                .map(VersionContent::version));
    }

    private Mono<SecretVersion> copy(Job job) {
        return vault.recheckPatiently(job.enterprise())
                .ofType(Proof.Proven.class)
                .flatMap(current -> quota.reserve(1)
                        .flatMap(permit -> secrets.add(
                                permit,
                                job.lease(),
                                current.account().secretVersion().secret(),
                                current.key()))
                        .flatMap(Outcome::orError)
                        .filterWhen(copy ->
                                vault.read(current.account().storedAt(copy)).hasElement())
                        .switchIfEmpty(UNREAD.toError()));
    }
}
