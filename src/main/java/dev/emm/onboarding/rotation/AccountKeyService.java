package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Lists and deletes an account's keys. Each use starts by proving the current key, which is never deleted. */
@Component
class AccountKeyService {

    private final KeyVault vault;
    private final ServiceAccountKeysClient accountKeys;

    AccountKeyService(KeyVault vault, ServiceAccountKeysClient accountKeys) {
        this.vault = vault;
        this.accountKeys = accountKeys;
    }

    Mono<KeyListing> open(Enterprise enterprise) {
        return open(enterprise, vault.recheck(enterprise.requireAccount()));
    }

    /** For a current key that has only just begun to work. */
    Mono<KeyListing> openPatiently(Enterprise enterprise) {
        return open(enterprise, vault.recheckPatiently(enterprise));
    }

    private Mono<KeyListing> open(Enterprise enterprise, Mono<Proof> proof) {
        return proof.flatMap(Proof::orError)
                .flatMap(current -> accountKeys
                        .list(enterprise.id(), current.token())
                        .flatMap(AccountKeyService::orError)
                        .map(keys -> new KeyListing(current, keys)));
    }

    Mono<Void> delete(Job job, KeyListing listing, Predicate<String> which) {
        return Flux.fromIterable(listing.ids())
                .filter(which.and(id -> !id.equals(listing.currentId())))
                .concatMap(id -> job.lease()
                        .confirm()
                        .then(accountKeys.delete(job.id(), listing.current().token(), id)))
                // An earlier try may have landed since the listing.
                .filter(outcome -> !outcome.isRefusedFor("404"))
                .concatMap(AccountKeyService::orError)
                .then();
    }

    static Problem explain(Problem refusal) {
        return refusal.advising("Google's reference says that serviceAccountKeys closed on 2025-09-30.");
    }

    private static <T> Mono<T> orError(Outcome<T> outcome) {
        return outcome instanceof Outcome.Refused<T> refused
                ? explain(refused.problem()).toError()
                : outcome.orError();
    }
}
