package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Lists and deletes an account's keys. Each use starts by proving the current key, which is never deleted. */
@Component
class AccountKeyService {

    private static final Problem STILL_LISTED =
            ProblemType.UNAVAILABLE.because("Google still lists a key that it has said it deleted.");

    private final KeyVault vault;
    private final KeyProber prober;
    private final ServiceAccountKeysClient client;

    AccountKeyService(KeyVault vault, KeyProber prober, ServiceAccountKeysClient client) {
        this.vault = vault;
        this.prober = prober;
        this.client = client;
    }

    Mono<KeyListing> list(Enterprise enterprise) {
        return list(enterprise, vault.recheck(enterprise.requireAccount()));
    }

    /** For a current key that has only just begun to work. */
    Mono<KeyListing> listPatiently(Enterprise enterprise) {
        return list(enterprise, vault.recheckPatiently(enterprise));
    }

    /**
     * Deletes the keys that match. A key counts as deleted only when Google no longer lists it, whatever the reply: a
     * 404 can come for a key that lives, and a refusal for one that an earlier try has deleted.
     *
     * @return the listing afterwards
     */
    Mono<KeyListing> delete(Job job, KeyListing listing, Predicate<String> which) {
        List<String> doomed = listing.othersThat(which);
        if (doomed.isEmpty()) {
            return Mono.just(listing);
        }
        return Flux.fromIterable(doomed)
                .concatMap(id -> job.lease()
                        .send(client.delete(job.id(), listing.current().token(), id))
                        .flatMap(outcome -> outcome.<Mono<Problem>>fold(
                                done -> Mono.just(STILL_LISTED),
                                Outcome.Failed::toError,
                                refused -> Mono.just(refused.problem()),
                                Outcome.Failed::toError))
                        .map(problem -> Map.entry(id, problem.advising("The key %s is still live.".formatted(id)))))
                .collectMap(Map.Entry::getKey, Map.Entry::getValue)
                .flatMap(ifListed -> keys(job.id(), listing.current())
                        .map(keys -> new KeyListing(listing.current(), listing.currentId(), keys))
                        .flatMap(after -> after.othersThat(ifListed::containsKey).stream()
                                .findFirst()
                                .map(id -> requireNonNull(ifListed.get(id)).<KeyListing>toError())
                                .orElse(Mono.just(after))));
    }

    static Problem blameClosedApi(Problem refusal) {
        return refusal.advising("Google's reference says that serviceAccountKeys closed on 2025-09-30.");
    }

    private Mono<KeyListing> list(Enterprise enterprise, Mono<Proof> proof) {
        return proof.flatMap(Proof::orError)
                .flatMap(current ->
                        keys(enterprise.id(), current).flatMap(keys -> identify(new KeyListing(current, null, keys))));
    }

    private Mono<List<ServiceAccountKeysClient.ListedKey>> keys(EnterpriseId id, Proof.Proven current) {
        return client.list(id, current.token()).flatMap(outcome -> outcome.orError(AccountKeyService::blameClosedApi));
    }

    /** An imported file may name no id, or a made-up one. An id that Google does not list is never trusted. */
    private Mono<KeyListing> identify(KeyListing listing) {
        List<String> ids = listing.ids();
        return Mono.justOrEmpty(listing.current().account().keyId())
                .filter(ids::contains)
                .switchIfEmpty(Mono.defer(
                        () -> ids.size() == 1 ? Mono.just(ids.get(0)) : prober.findId(listing.current(), ids)))
                .map(id -> new KeyListing(listing.current(), id, listing.keys()))
                .defaultIfEmpty(listing);
    }
}
