package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Instant;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The service's own adoption: it looks for a stored key that serves, within the {@link AdoptionRule}. */
@Component
public class KeyAdopter {

    private final VersionInventory inventory;
    private final KeyFinder finder;
    private final KeyProber prober;
    private final KeyVault vault;

    KeyAdopter(VersionInventory inventory, KeyFinder finder, KeyProber prober, KeyVault vault) {
        this.inventory = inventory;
        this.finder = finder;
        this.prober = prober;
        this.vault = vault;
    }

    /** The key to switch to, if there is one. Whoever has disabled the head version meant that. */
    public Mono<ValidKey> search(Enterprise enterprise) {
        return inventory
                .survey(enterprise)
                .flatMap(survey -> KeyFinder.head(enterprise, survey)
                        .filter(head -> !head.is(VersionContent.Availability.DISABLED))
                        .flatMap(head -> newestServing(
                                enterprise,
                                survey,
                                null,
                                (offer, createdAt) -> Mono.just(AdoptionRule.admits(enterprise, offer))))
                        .filterWhen(
                                found -> isCurrent(enterprise, survey, found).map(current -> !current)));
    }

    /**
     * The newest key that is admitted and convincing, if there is one.
     *
     * @param admission is given the offer, and a way to learn when it was stored
     */
    public Mono<ValidKey> newestServing(
            Enterprise enterprise,
            SecretSurvey survey,
            @Nullable String account,
            BiFunction<AdoptionRule.Offer, Mono<Instant>, Mono<Boolean>> admission) {
        return finder.first(
                enterprise,
                survey,
                account,
                found -> found.key().onErrorComplete(ProblemException.class).flatMap(key -> {
                    var offer = new AdoptionRule.Offer(key.email(), key.keyId(), key.fingerprint(), found.later());
                    return admission
                            .apply(offer, found.createdAt())
                            .filter(admitted -> admitted)
                            .flatMap(admitted -> prober.examine(enterprise.id(), key))
                            .filter(it -> AdoptionRule.isConvincing(enterprise, offer, it.evidence()))
                            .map(it -> new ValidKey(key, it.profile(), found.storedAt()));
                }));
    }

    /** Whether the current version holds the same key. */
    public Mono<Boolean> isCurrent(Enterprise enterprise, SecretSurvey survey, ValidKey found) {
        return Mono.justOrEmpty(enterprise.account())
                .filter(current -> current.isOf(found.key().email())
                        && current.secretVersion().secret().equals(survey.secret()))
                .flatMap(current -> survey.version(current.secretVersion().number()))
                .flatMap(VersionContent::key)
                .map(current -> current.fingerprint().equals(found.key().fingerprint()))
                .defaultIfEmpty(false);
    }

    /**
     * The change that makes the key current.
     *
     * @param transition {@link Enterprise#adoptBoundKey} or {@link Enterprise#adoptKeyInDoubt}
     */
    public Mono<Change> adopt(
            Enterprise enterprise,
            ValidKey found,
            SendGuard guard,
            BiFunction<Enterprise, ServiceAccount, Change> transition) {
        Profile read = found.profile();
        return versionOf(enterprise, found, guard)
                .map(version -> transition.apply(enterprise, found.asAdopted(enterprise, version)))
                .map(adopted -> read == null ? adopted : adopted.readAs(read));
    }

    private Mono<SecretVersion> versionOf(Enterprise enterprise, ValidKey found, SendGuard guard) {
        return Mono.justOrEmpty(found.storedAt())
                .switchIfEmpty(Mono.defer(() -> vault.prepare(enterprise))
                        .flatMap(secret -> vault.store(
                                secret,
                                found.key(),
                                enterprise.readAt(),
                                guard,
                                ProblemException.retryIfUnavailable(2)))
                        .map(ServiceAccount::secretVersion));
    }
}
