package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Fetches what the {@link KeyRules} ask for: versions of the secret and of the mirror, and Google's answers about their keys. */
@Component
class KeyGatherer {

    /** A rejection takes three tries with pauses between, so a search through many dead keys tries several at a time. */
    private static final int AT_ONCE = 8;

    private final KeyProber prober;
    private final KeyMirror mirror;

    KeyGatherer(KeyProber prober, KeyMirror mirror) {
        this.prober = prober;
        this.mirror = mirror;
    }

    /** Reads the version that the record names, and the newest. For a healthy enterprise they are the same. */
    Mono<Findings> begin(
            Enterprise enterprise, Trigger trigger, @Nullable String assertedAccount, SecretSurvey survey) {
        int named = enterprise
                .lastKey()
                .map(last -> last.key().secretVersion())
                .filter(version -> version.secret().equals(survey.secret()))
                .map(SecretVersion::number)
                .orElse(0);
        return Mono.zip(
                survey.version(named).flatMap(VersionContent::orError),
                survey.newest().flatMap(survey::version).flatMap(VersionContent::orError),
                (atNamed, newest) -> new Findings(enterprise, trigger, assertedAccount, survey, atNamed, newest));
    }

    Mono<Void> readMore(Findings found) {
        Mono<SecretSurvey> source = found.unread() == KeyFacts.Unread.MIRROR
                ? mirror.survey(found.survey.secret())
                : Mono.just(found.survey);
        return source.flatMapMany(SecretSurvey::newestFirst)
                .concatMap(VersionContent::orError)
                .collectList()
                .doOnNext(found::read)
                .then();
    }

    /** It stops at the first key that is authorized, or that gets no answer. */
    Mono<Void> ask(Findings found, List<KeyFacts.Candidate> keys) {
        return Flux.fromIterable(keys)
                .distinct(key -> found.storedKey(key).file().fingerprint())
                .flatMapSequential(key -> ask(found, key).doOnNext(found::note), AT_ONCE)
                .takeUntil(check -> check.isAuthorized() || check.state() == KeyState.UNKNOWN)
                .then();
    }

    private Mono<KeyCheck> ask(Findings found, KeyFacts.Candidate candidate) {
        KeyFile file = found.storedKey(candidate).file();
        Enterprise enterprise = found.enterprise();
        // Nothing depends on whether a parked key is authorized, unless recover is to report it or an offboarding would
        // disable it.
        boolean parked = candidate.role() == KeyFacts.Role.RECORDED
                && !enterprise.mayBeBound()
                && !enterprise.isOffboarded()
                && found.trigger == Trigger.CHECK;
        Function<KeyFile, Mono<KeyCheck>> check =
                key -> parked ? prober.validity(key) : prober.authorization(enterprise.id(), key);
        return (file.isAccountGiven() ? underEachAccount(found, file, check) : check.apply(file))
                .onErrorResume(ProblemException.class, failure -> Mono.just(KeyCheck.unknown(file, failure)));
    }

    /** The answer under the first account that Google accepts the key for. If there is none, it is the answer under the likeliest. */
    private Mono<KeyCheck> underEachAccount(Findings found, KeyFile unnamed, Function<KeyFile, Mono<KeyCheck>> check) {
        Mono<KeyFile> asItsCopyNamesIt = Mono.defer(() ->
                found.isOfUnknownAccount(unnamed) ? mirror.identify(found.survey.secret(), unnamed) : Mono.empty());
        return Flux.fromIterable(found.accountsFor(unnamed))
                .map(unnamed::asAccount)
                .concatWith(asItsCopyNamesIt.onErrorComplete(ProblemException.class))
                .distinct(KeyFile::email)
                .concatMap(check, 0)
                .takeUntil(it -> it.state().isValid())
                .reduce((likeliest, next) -> next.state().isValid() ? next : likeliest)
                .defaultIfEmpty(new KeyCheck(unnamed, KeyState.REJECTED, null, null));
    }
}
