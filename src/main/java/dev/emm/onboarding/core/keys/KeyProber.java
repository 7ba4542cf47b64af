package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.TokenClient;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.problem.Problem;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Asks Google whether a key is valid, and whether it is authorized. Google now and then says no in error, so a no is
 * believed only when it is repeated. Whatever keeps Google from an answer is an {@code unavailable} problem.
 */
@Component
public class KeyProber {

    private static final Set<String> ACCOUNT_GONE = Set.of(TokenClient.ACCOUNT_NOT_FOUND, "deleted_client");

    private final IdempotentRetry untilAuthorized =
            new IdempotentRetry("authorization", Outcome.Refused.class::isInstance);
    private final IdempotentRetry untilValid = new IdempotentRetry(
            "proof", it -> it instanceof Outcome.Refused && !it.isRefusedFor(TokenClient.ACCOUNT_NOT_FOUND));
    private final TokenClient tokens;
    private final PlayEmmClient playEmm;
    private final ServiceAccountKeysClient accountKeys;

    KeyProber(TokenClient tokens, PlayEmmClient playEmm, ServiceAccountKeysClient accountKeys) {
        this.tokens = tokens;
        this.playEmm = playEmm;
        this.accountKeys = accountKeys;
    }

    /** Whether the key is valid. */
    public Mono<KeyCheck> validity(KeyFile key) {
        return ifValid(key, token -> Mono.just(KeyCheck.valid(key)));
    }

    /** Whether the key is valid, and whether it is authorized. */
    public Mono<KeyCheck> authorization(EnterpriseId id, KeyFile key) {
        return ifValid(key, token -> authorization(id, key, token));
    }

    public Mono<KeyCheck> authorization(EnterpriseId id, Proof.Proven proof) {
        return authorization(id, proof.key(), proof.token());
    }

    /** For a key that has just won this token. An API that is off in the account's project, or a key list that fails, is a no. */
    public Mono<KeyCheck> authorization(EnterpriseId id, KeyFile key, AccessToken token) {
        return untilAuthorized
                .of(playEmm.get(id, token))
                .flatMap(outcome -> outcome.fold(
                        profile -> Mono.just(new KeyCheck(key, KeyState.AUTHORIZED, profile, null)),
                        failed -> failed instanceof Outcome.Refused || PlayEmmClient.isBarredByProject(failed)
                                ? byKeyList(id, key, token, failed.problem())
                                : failed.toError()));
    }

    /**
     * For a key whose id is missing or wrong. An assertion can name its key, so the id is the one under which the key wins
     * a token. Empty unless exactly one does.
     */
    public Mono<String> findId(KeyFile key, List<String> candidates) {
        return Flux.fromIterable(candidates)
                .flatMap(id -> untilValid
                        .of(tokens.exchangeNaming(key, id))
                        .flatMap(Outcome::unlessRefused)
                        .map(token -> id))
                .collectList()
                .mapNotNull(ids -> ids.size() == 1 ? ids.get(0) : null);
    }

    public Mono<String> findId(Proof.Proven proof, List<String> candidates) {
        return findId(proof.key(), candidates);
    }

    /** One try, for a key that may be new. */
    Mono<Outcome<AccessToken>> askForToken(KeyFile key) {
        return tokens.exchange(key);
    }

    /** The client has already repeated "account not found", so only the other refusals are repeated here. */
    Mono<Outcome<AccessToken>> askForTokenRepeatedly(KeyFile key) {
        return untilValid.of(tokens.exchange(key));
    }

    private Mono<KeyCheck> ifValid(KeyFile key, Function<AccessToken, Mono<KeyCheck>> next) {
        return askForTokenRepeatedly(key)
                .flatMap(outcome -> outcome.fold(
                        next,
                        Outcome.Failed::toError,
                        refused -> Mono.just(rejected(key, refused)),
                        Outcome.Failed::toError));
    }

    private Mono<KeyCheck> byKeyList(EnterpriseId id, KeyFile key, AccessToken token, Problem refusal) {
        return accountKeys
                .list(id, token)
                .map(listed -> listed instanceof Outcome.Done
                        ? new KeyCheck(key, KeyState.AUTHORIZED, null, null)
                        : new KeyCheck(key, KeyState.VALID, null, refusal.toException()));
    }

    private static KeyCheck rejected(KeyFile key, Outcome.Refused<AccessToken> refusal) {
        KeyState state = ACCOUNT_GONE.contains(refusal.reason()) ? KeyState.ACCOUNT_GONE : KeyState.REJECTED;
        return new KeyCheck(key, state, null, refusal.problem().toException());
    }
}
