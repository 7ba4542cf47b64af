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
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Asks Google whether a key works and whether it reads. Google now and then says no in error, so a no is believed only
 * when it is repeated. Whatever keeps Google from an answer is an {@code unavailable} problem.
 */
@Component
public class KeyProber {

    /** What Google has said about a key, and the enterprise as that key has read it, if it has. */
    public record Examination(Evidence evidence, @Nullable Profile profile) {}

    private static final Set<String> ACCOUNT_GONE = Set.of(TokenClient.ACCOUNT_NOT_FOUND, "deleted_client");

    private final IdempotentRetry untilConvinced = new IdempotentRetry("evidence", Outcome.Refused.class::isInstance);
    private final IdempotentRetry untilKeyWorks = new IdempotentRetry(
            "proof", it -> it instanceof Outcome.Refused && !it.isRefusedFor(TokenClient.ACCOUNT_NOT_FOUND));
    private final TokenClient tokens;
    private final PlayEmmClient playEmm;

    KeyProber(TokenClient tokens, PlayEmmClient playEmm) {
        this.tokens = tokens;
        this.playEmm = playEmm;
    }

    /** The enterprise as the key's account reads it; empty if Google refuses. */
    public Mono<Profile> read(EnterpriseId id, Proof.Proven key) {
        return untilConvinced.of(playEmm.get(id, key.token())).flatMap(Outcome::unlessRefused);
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

    /** Whether the key works. */
    public Mono<Evidence> test(KeyFile key) {
        return insistOnToken(key)
                .flatMap(outcome -> outcome.fold(token -> Mono.just(Evidence.WORKS), KeyProber::rejection));
    }

    /** Whether the key works, and whether it reads. */
    public Mono<Examination> examine(EnterpriseId id, KeyFile key) {
        return insistOnToken(key)
                .flatMap(outcome -> outcome.fold(
                        token -> untilConvinced.of(playEmm.get(id, token)).flatMap(KeyProber::reading),
                        failed -> rejection(failed).map(evidence -> new Examination(evidence, null))));
    }

    /** One try, for a key that may be new. */
    Mono<Outcome<AccessToken>> askForToken(KeyFile key) {
        return tokens.exchange(key);
    }

    /** The client has already repeated "account not found", so only the others are repeated here. */
    Mono<Outcome<AccessToken>> insistOnToken(KeyFile key) {
        return untilKeyWorks.of(tokens.exchange(key));
    }

    private static Mono<Evidence> rejection(Outcome.Failed<AccessToken> failed) {
        return failed instanceof Outcome.Refused<AccessToken> refused
                ? Mono.just(ACCOUNT_GONE.contains(refused.reason()) ? Evidence.ACCOUNT_GONE : Evidence.REJECTED)
                : failed.toError();
    }

    private static Mono<Examination> reading(Outcome<Profile> outcome) {
        return PlayEmmClient.isBarredByProject(outcome)
                ? Mono.just(new Examination(Evidence.BARRED, null))
                : outcome.unlessRefused()
                        .map(profile -> new Examination(Evidence.READS, profile))
                        .defaultIfEmpty(new Examination(Evidence.DENIED, null));
    }
}
