package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.TokenClient;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Asks Google whether a key works and whether it reads. Google now and then says no in error, so a no is believed only
 * when it is repeated. Whatever keeps Google from an answer is an {@code unavailable} problem.
 */
@Component
public class KeyProber {

    private static final Set<String> ACCOUNT_GONE = Set.of("accountNotFound", "deleted_client");

    private final IdempotentRetry untilConvinced = new IdempotentRetry("evidence", Outcome.Refused.class::isInstance);
    private final IdempotentRetry untilKeyWorks =
            new IdempotentRetry("proof", it -> it instanceof Outcome.Refused && !it.isRefusedFor("accountNotFound"));
    private final TokenClient tokens;
    private final PlayEmmClient playEmm;

    KeyProber(TokenClient tokens, PlayEmmClient playEmm) {
        this.tokens = tokens;
        this.playEmm = playEmm;
    }

    /** The enterprise as the key's account reads it; empty if Google refuses. */
    public Mono<Profile> read(EnterpriseId id, Proof.Proven key) {
        return read(id, key.token());
    }

    /**
     * Completes a change that binds an imported account, which may outlive its enrolment. Once it has been seen to
     * read, a later refusal shows the end. If it cannot be seen now, the next health check tries again.
     */
    public Mono<Change> noteIfItReads(Proof.Proven key, Change binding) {
        return read(binding.result().id(), key)
                .retryWhen(ProblemException.retryIfUnavailable(2))
                .map(binding::readAs)
                .onErrorComplete(ProblemException.class)
                .defaultIfEmpty(binding);
    }

    /**
     * For a key whose id is missing or wrong. An assertion can name its key, so the id is the one under which the key wins
     * a token. Empty unless exactly one does.
     */
    public Mono<String> findId(Proof.Proven key, List<String> candidates) {
        return Flux.fromIterable(candidates)
                .filterWhen(
                        id -> untilKeyWorks
                                .of(tokens.exchangeNaming(key.key(), id))
                                .flatMap(Outcome::unlessRefused)
                                .hasElement(),
                        1)
                .collectList()
                .mapNotNull(ids -> ids.size() == 1 ? ids.get(0) : null);
    }

    Mono<Evidence> examine(EnterpriseId id, KeyFile key) {
        return insistOnToken(key)
                .flatMap(outcome -> outcome.fold(
                        token -> examine(id, token),
                        Outcome.Failed::toError,
                        refused -> Mono.just(isAccountGone(refused) ? Evidence.ACCOUNT_GONE : Evidence.REJECTED),
                        Outcome.Failed::toError));
    }

    Mono<Evidence> examine(EnterpriseId id, AccessToken token) {
        return read(id, token).map(profile -> Evidence.READS).defaultIfEmpty(Evidence.DENIED);
    }

    /** One try, for a key that may be new. */
    Mono<Outcome<AccessToken>> askForToken(KeyFile key) {
        return tokens.exchange(key);
    }

    /** The client has already repeated "account not found", so only the others are repeated here. */
    Mono<Outcome<AccessToken>> insistOnToken(KeyFile key) {
        return untilKeyWorks.of(tokens.exchange(key));
    }

    static boolean isAccountGone(Outcome<?> outcome) {
        return ACCOUNT_GONE.stream().anyMatch(outcome::isRefusedFor);
    }

    private Mono<Profile> read(EnterpriseId id, AccessToken token) {
        return untilConvinced.of(playEmm.get(id, token)).flatMap(Outcome::unlessRefused);
    }
}
