package dev.emm.onboarding.core.google.oauth;

import com.google.auth.Credentials;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The EMM's own account. Concurrent callers share one fetch of its token, and a failed fetch is not remembered. */
public final class MasterAccount {

    private final Mono<AccessToken> token;
    private final Mono<String> email;
    private final Credentials cloudCredentials;
    private volatile @Nullable SecretText discarded;

    MasterAccount(Mono<Outcome<AccessToken>> fetch, Mono<String> email, Credentials cloudCredentials) {
        this.token = fetch.flatMap(MasterAccount::blameOurselves).cacheInvalidateIf(this::isSpent);
        this.email = email;
        this.cloudCredentials = cloudCredentials;
    }

    /** A token for the Play EMM API, or an {@code unavailable} problem. */
    public Mono<AccessToken> token() {
        return token;
    }

    /** Forgets a token that Google did not accept. */
    public void discard(AccessToken rejected) {
        discarded = rejected.value();
    }

    /** The account's address, or empty for an identity that has none. */
    public Mono<String> email() {
        return email;
    }

    /** The same identity, for Google's own clients. */
    public Credentials cloudCredentials() {
        return cloudCredentials;
    }

    private boolean isSpent(AccessToken cached) {
        return cached.value().equals(discarded) || cached.freshFor().isZero();
    }

    private static Mono<AccessToken> blameOurselves(Outcome<AccessToken> outcome) {
        return outcome instanceof Outcome.Refused<AccessToken> refused
                ? ProblemType.UNAVAILABLE
                        .because("Google rejects this service's own key. The request is not at fault:"
                                + " an operator must check emm.google.credentials.")
                        .with("googleReason", refused.reason())
                        .toError()
                : outcome.orError();
    }
}
