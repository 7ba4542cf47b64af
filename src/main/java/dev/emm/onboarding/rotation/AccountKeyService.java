package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import java.util.List;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Lists and deletes an account's keys. Each use starts by proving the current key, which is never deleted. */
@Component
class AccountKeyService {

    private final KeyVault vault;
    private final KeyProber prober;
    private final ServiceAccountKeysClient client;

    AccountKeyService(KeyVault vault, KeyProber prober, ServiceAccountKeysClient client) {
        this.vault = vault;
        this.prober = prober;
        this.client = client;
    }

    Mono<KeyListing> list(Enterprise enterprise) {
        return vault.recheck(enterprise.requireAccount())
                .flatMap(Proof::orError)
                .flatMap(current -> list(enterprise.id(), current));
    }

    /** For a key that has just been proved. */
    Mono<KeyListing> list(EnterpriseId id, Proof.Proven current) {
        return keys(id, current).flatMap(keys -> identify(new KeyListing(current, null, keys)));
    }

    /**
     * Deletes the listed keys that match, as far as Google will. A key that is deleted can stay valid for a while, so
     * nothing is deleted unless Google lists the current one.
     */
    Mono<Void> discard(Job job, KeyListing listing, Predicate<String> which) {
        return Flux.fromIterable(listing.currentId() == null ? List.of() : listing.othersThat(which))
                .concatMap(id -> job.lease().send(delete(job.id(), listing, id)).flatMap(Outcome::unlessRefused))
                .then();
    }

    Mono<Outcome<Boolean>> delete(EnterpriseId id, KeyListing listing, String keyId) {
        return client.delete(id, listing.current().token(), keyId);
    }

    static Problem blameClosedApi(Problem refusal) {
        return refusal.advising("Google's reference says that serviceAccountKeys closed on 2025-09-30.");
    }

    private Mono<List<ServiceAccountKeysClient.ListedKey>> keys(EnterpriseId id, Proof.Proven current) {
        return client.list(id, current.token()).flatMap(outcome -> outcome.orError(AccountKeyService::blameClosedApi));
    }

    /** An imported file may name no id, or a made-up one. An id that Google does not list is never trusted. */
    private Mono<KeyListing> identify(KeyListing listing) {
        List<String> ids = listing.ids();
        return Mono.justOrEmpty(listing.current().account().keyId())
                .filter(ids::contains)
                .switchIfEmpty(prober.findId(listing.current(), ids))
                .map(id -> new KeyListing(listing.current(), id, listing.keys()))
                .defaultIfEmpty(listing);
    }
}
