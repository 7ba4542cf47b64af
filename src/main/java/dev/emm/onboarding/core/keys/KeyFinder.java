package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds the keys that an enterprise could adopt, newest first. It asks Google nothing about them. */
@Component
public class KeyFinder {

    /**
     * @param key the key, or the reason why the version holds none
     * @param later it was stored after the record's last key
     */
    public record Candidate(Mono<KeyFile> key, @Nullable SecretVersion storedAt, boolean later) {}

    /** @param account whose key a file that names no account may be, by a caller's word */
    public Flux<Candidate> candidates(Enterprise enterprise, SecretSurvey survey, @Nullable String account) {
        return inSecret(enterprise, survey, account);
    }

    public Flux<Candidate> inSecret(Enterprise enterprise, SecretSurvey survey, @Nullable String account) {
        return survey.enabled()
                .concatMap(
                        version -> keysIn(version, enterprise, account)
                                .map(key ->
                                        new Candidate(key, version.version(), isLater(enterprise, version.version()))),
                        0);
    }

    /** The version whose state speaks for the secret: the current one or, with no key on record, the newest. */
    public static Mono<VersionContent> head(Enterprise enterprise, SecretSurvey survey) {
        return Mono.justOrEmpty(enterprise.account())
                .map(ServiceAccount::secretVersion)
                .filter(current -> current.secret().equals(survey.secret()))
                .map(SecretVersion::number)
                .switchIfEmpty(survey.newest())
                .flatMap(survey::version);
    }

    /** A file that names no account is offered once for each account that it may be of. */
    private static Flux<Mono<KeyFile>> keysIn(VersionContent version, Enterprise enterprise, @Nullable String account) {
        Flux<String> guesses = Flux.concat(
                Mono.justOrEmpty(account),
                Mono.justOrEmpty(enterprise.ledger().pkcs12Accounts().get(version.number())),
                Mono.justOrEmpty(enterprise.lastKey()).map(last -> last.key().email()));
        return version.key()
                .flatMapMany(key -> key.isAccountGiven() ? guesses.distinct().map(key::asAccount) : Mono.just(key))
                .map(Mono::just)
                .defaultIfEmpty(version.parse(null));
    }

    private static boolean isLater(Enterprise enterprise, SecretVersion version) {
        return enterprise
                .lastKey()
                .map(last -> last.key().secretVersion())
                .filter(last -> last.secret().equals(version.secret()) && last.number() >= version.number())
                .isEmpty();
    }
}
