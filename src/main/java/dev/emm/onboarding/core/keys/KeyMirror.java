package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.secretmanager.MirrorProject;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The second copy of each key, under the same secret id in another project. Without a mirror, it holds nothing. */
@Component
public class KeyMirror {

    private static final Problem UNREAD =
            ProblemType.UNAVAILABLE.because("The copy could not be read back from the mirror.");

    private final SecretManagerClient main;
    private final Optional<MirrorProject> mirror;

    KeyMirror(SecretManagerClient main, Optional<MirrorProject> mirror) {
        this.main = main;
        this.mirror = mirror;
    }

    public Optional<String> project() {
        return mirror.map(MirrorProject::id);
    }

    /** Makes the key the mirror's newest copy, and reads it back. Of the main project it asks one access, and no more. */
    public Mono<Void> copy(ServiceAccount account) {
        String secret = account.secretVersion().secret();
        return survey(secret)
                .delayUntil(SecretSurvey::newest)
                .flatMap(copies -> main.access(account.secretVersion())
                        .flatMap(Outcome::orError)
                        .flatMap(content -> KeyFileParser.read(content, account.email()))
                        .map(key -> key.knownAs(account.keyId()).asJson())
                        .filterWhen(key -> copies.newest()
                                .flatMap(newest -> holds(copies, newest, key))
                                .map(there -> !there))
                        .flatMap(key -> add(mirror.orElseThrow(), copies.secret(), key)));
    }

    /** The copies of this secret's keys; empty if there is no mirror. */
    Mono<SecretSurvey> survey(String secret) {
        return Mono.justOrEmpty(mirror)
                .map(it -> new SecretSurvey(it.secrets(), it.secrets().counterpartOf(secret), 0));
    }

    private static Mono<Void> add(MirrorProject project, String secret, KeyFile key) {
        SecretManagerClient secrets = project.secrets();
        return project.quota()
                .reserve(2)
                .flatMap(permit ->
                        secrets.createOrReuse(permit, secret).then(secrets.add(permit, SendGuard.NONE, secret, key)))
                .flatMap(Outcome::orError)
                .flatMap(added -> holds(new SecretSurvey(secrets, secret, added.number()), added.number(), key))
                .flatMap(readBack -> readBack ? Mono.empty() : UNREAD.toError());
    }

    private static Mono<Boolean> holds(SecretSurvey copies, int number, KeyFile key) {
        return copies.version(number)
                .flatMap(VersionContent::key)
                .map(copy -> copy.fingerprint().equals(key.fingerprint())
                        && copy.email().equals(key.email()))
                .defaultIfEmpty(false);
    }
}
