package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.KeyIdentity;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.WorkTiming;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Deals with the keys that have appeared at Google since a rotation first listed them, as after an insert whose reply was lost. */
@Component
class LostInserts {

    private final AccountKeyService accountKeys;
    private final VersionInventory inventory;
    private final KeyProber prober;
    private final EnterpriseRepository enterprises;
    private final WorkTiming timing;

    LostInserts(
            AccountKeyService accountKeys,
            VersionInventory inventory,
            KeyProber prober,
            EnterpriseRepository enterprises,
            WorkTiming timing) {
        this.accountKeys = accountKeys;
        this.inventory = inventory;
        this.prober = prober;
        this.enterprises = enterprises;
        this.timing = timing;
    }

    /**
     * Deletes those that nobody holds. It spares a key that lies in the secret, and all of them after a restore, when they
     * may be anybody's.
     *
     * @return the newest of those in the secret; empty if there is none
     */
    Mono<ServiceAccount> cleanUp(Job job, RotationProgress progress, KeyListing listing) {
        List<String> appeared = listing.othersThat(progress::hasAppeared);
        if (appeared.isEmpty()) {
            return Mono.empty();
        }
        return inSecret(job.enterprise(), appeared)
                .delayUntil(stored -> wasRecoveredSince(job.work().startedAt())
                        .filter(recovered -> !recovered)
                        .flatMap(ours -> accountKeys.discard(
                                job,
                                listing,
                                id -> appeared.contains(id)
                                        && stored.stream().noneMatch(key -> id.equals(key.keyId())))))
                .flatMap(stored -> Mono.justOrEmpty(stored.stream().findFirst()));
    }

    private Mono<List<ServiceAccount>> inSecret(Enterprise enterprise, List<String> keyIds) {
        ServiceAccount current = enterprise.requireAccount();
        return inventory
                .survey(current.secretVersion())
                .newestFirst(number -> number > current.secretVersion().number())
                .concatMap(version -> Mono.justOrEmpty(version.key())
                        .flatMap(key -> identify(key, current, keyIds))
                        .map(key -> KeyIdentity.describe(enterprise, key, version.version())))
                .filter(key -> keyIds.contains(key.keyId()))
                .collectList();
    }

    private Mono<KeyFile> identify(KeyFile key, ServiceAccount current, List<String> keyIds) {
        KeyFile named = key.asAccount(current.email());
        return key.isAccountGiven() ? prober.findId(named, keyIds).map(named::knownAs) : Mono.just(key);
    }

    private Mono<Boolean> wasRecoveredSince(Instant time) {
        return enterprises
                .quietAfterRecoveryUntil()
                .map(end -> end.minus(timing.quiet()).isAfter(time));
    }
}
