package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Goes through the keys that an enterprise could adopt, newest first, until a question about one gets an answer. It asks
 * Google nothing about them itself.
 */
@Component
public class KeyFinder {

    /**
     * A place that may hold a key.
     *
     * @param key the key, or the reason why the version holds none
     * @param storedAt absent for a copy in the mirror
     * @param later it was stored after the record's last key
     * @param createdAt costs a list of the versions
     */
    public record Candidate(
            Mono<KeyFile> key, @Nullable SecretVersion storedAt, boolean later, Mono<Instant> createdAt) {}

    private final KeyMirror mirror;

    KeyFinder(KeyMirror mirror) {
        this.mirror = mirror;
    }

    /**
     * The secret's keys and then, if its head version is gone, the mirror's.
     *
     * @param account whose key a file that names no account is, by a caller's word
     */
    public <T> Mono<T> first(
            Enterprise enterprise,
            SecretSurvey survey,
            @Nullable String account,
            Function<Candidate, Mono<T>> question) {
        return firstInSecret(enterprise, survey, account, question)
                .switchIfEmpty(mirror.survey(survey.secret())
                        .filterWhen(
                                copies -> head(enterprise, survey).map(it -> it.is(VersionContent.Availability.GONE)))
                        .flatMap(copies -> survey.newestFirst()
                                .any(it -> it.is(VersionContent.Availability.DISABLED))
                                .flatMap(someAreDisabled -> firstCopy(enterprise, copies, someAreDisabled, question))));
    }

    /** A file that names no account is offered once for each account that it may be of. */
    public <T> Mono<T> firstInSecret(
            Enterprise enterprise,
            SecretSurvey survey,
            @Nullable String account,
            Function<Candidate, Mono<T>> question) {
        return survey.firstEnabled(version -> {
            Function<Mono<KeyFile>, Mono<T>> offer = key -> question.apply(new Candidate(
                    key,
                    version.version(),
                    isLater(enterprise, version.version()),
                    survey.createdAt(version.number())));
            List<String> guesses = Stream.of(
                            account,
                            enterprise.ledger().pkcs12Accounts().get(version.number()),
                            enterprise.lastKey().map(last -> last.key().email()).orElse(null))
                    .filter(Objects::nonNull)
                    .distinct()
                    .toList();
            return version.key()
                    .filter(KeyFile::isAccountGiven)
                    .singleOptional()
                    .flatMap(unnamed -> unnamed.map(key -> Flux.fromIterable(guesses)
                                    .concatMap(guess -> offer.apply(Mono.just(key.asAccount(guess))), 0)
                                    .next()
                                    .switchIfEmpty(asItsCopyNamesIt(key, survey.secret())
                                            .filter(named -> !guesses.contains(named.email()))
                                            .map(Mono::just)
                                            .defaultIfEmpty(version.parse(null))
                                            .flatMap(offer)))
                            .orElseGet(() -> offer.apply(version.parse(null))));
        });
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

    public static boolean isLater(Enterprise enterprise, SecretVersion version) {
        return enterprise
                .lastKey()
                .map(last -> last.key().secretVersion())
                .filter(last -> last.secret().equals(version.secret()) && last.number() >= version.number())
                .isEmpty();
    }

    /** A disabled version does not say which key it holds. So beside one, only the recorded key's copy is safe to take. */
    private static <T> Mono<T> firstCopy(
            Enterprise enterprise, SecretSurvey copies, boolean onlyRecorded, Function<Candidate, Mono<T>> question) {
        Optional<String> recordedId =
                enterprise.lastKey().map(last -> last.key().keyId());
        return copies.newest()
                .flatMap(newest -> copies.firstEnabled(copy -> copy.key().flatMap(key -> {
                    boolean recorded =
                            recordedId.filter(id -> id.equals(key.keyId())).isPresent();
                    boolean later = enterprise.lastKey().isEmpty() || (copy.number() == newest && !recorded);
                    return key.isAccountGiven() || (onlyRecorded && !recorded)
                            ? Mono.empty()
                            : question.apply(
                                    new Candidate(Mono.just(key), null, later, copies.createdAt(copy.number())));
                })));
    }

    private Mono<KeyFile> asItsCopyNamesIt(KeyFile unnamed, String secret) {
        return mirror.survey(secret)
                .flatMap(copies -> copies.firstEnabled(
                        copy -> copy.key().filter(it -> it.fingerprint().equals(unnamed.fingerprint()))))
                .map(copy -> unnamed.asAccount(copy.email()).knownAs(copy.keyId()));
    }
}
