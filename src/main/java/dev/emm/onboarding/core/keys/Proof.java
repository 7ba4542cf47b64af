package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.Problem;
import reactor.core.publisher.Mono;

/** What came of reading a key back from Secret Manager, by version number, and trading it for a fresh token. */
public sealed interface Proof {

    /** The stored key works. Only {@link KeyVault} makes one, so whoever has one has seen the proof. */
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

    sealed interface Failed extends Proof {

        Problem problem();
    }

    /** Google rejects the key: it is dead, or too new. */
    record Rejected(Problem problem) implements Failed {}

    /** The version is gone, disabled, or holds no key. */
    record Missing(Problem problem) implements Failed {}

    default Mono<Proven> orError() {
        return this instanceof Proven proven
                ? Mono.just(proven)
                : ((Failed) this).problem().toError();
    }
}
