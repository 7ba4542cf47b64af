package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.Problem;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/** What came of reading a key back from Secret Manager, by version number, and trading it for a fresh token. */
public sealed interface Proof {

    /** The stored key is valid. Only {@link KeyVault} makes one, so whoever has one has seen the proof. */
    final class Proven implements Proof {

        private final ServiceAccount account;
        private final KeyFile key;
        private final AccessToken token;

        Proven(ServiceAccount account, KeyFile key, AccessToken token) {
            this.account = account;
            this.key = key;
            this.token = token;
        }

        public ServiceAccount account() {
            return account;
        }

        public AccessToken token() {
            return token;
        }

        KeyFile key() {
            return key;
        }
    }

    sealed interface Unproven extends Proof {

        Problem problem();
    }

    /** Google rejects the key: it is dead, or too new. */
    record Rejected(Problem problem) implements Unproven {}

    /** The version is gone, is disabled, or does not hold the key. */
    record Missing(Problem problem) implements Unproven {}

    /** One exhaustive choice, as a switch over this type would be from Java 21 on. */
    default <R> R fold(Function<Proven, R> proven, Function<Rejected, R> rejected, Function<Missing, R> missing) {
        if (this instanceof Proven it) {
            return proven.apply(it);
        }
        return this instanceof Rejected it ? rejected.apply(it) : missing.apply((Missing) this);
    }

    /** For callers to whom both failures are alike. */
    default <R> R fold(Function<Proven, R> proven, Function<Unproven, R> failed) {
        return fold(proven, failed::apply, failed::apply);
    }

    default Mono<Proven> orError() {
        return fold(Mono::just, failed -> failed.problem().toError());
    }
}
