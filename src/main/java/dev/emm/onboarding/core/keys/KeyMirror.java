package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.SecretVersion;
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
    private static final Problem LEFT_ITS_PLACE =
            ProblemType.KEY_LOST.because("The recorded version is disabled, or does not hold the key.");

    private final SecretManagerClient main;
    private final Optional<MirrorProject> mirror;
    private final EnterpriseRepository enterprises;

    KeyMirror(SecretManagerClient main, Optional<MirrorProject> mirror, EnterpriseRepository enterprises) {
        this.main = main;
        this.mirror = mirror;
        this.enterprises = enterprises;
    }

    public Optional<String> project() {
        return mirror.map(MirrorProject::id);
    }

    /** Makes the key the mirror's newest copy, and reads it back. Of the main project it asks one access, and no more. */
    public Mono<Void> copy(ServiceAccount account) {
        SecretVersion version = account.secretVersion();
        Mono<KeyFile> stored = main.access(version)
                .flatMap(Outcome::orError)
                .flatMap(content -> KeyFileParser.read(content, account.email()))
                .filter(key -> KeyIdentity.matches(account, key, version))
                .switchIfEmpty(LEFT_ITS_PLACE.toError())
                .map(key -> key.knownAs(account.keyId()).asJson());
        return survey(version.secret())
                .flatMap(copies -> newest(copies)
                        .flatMap(top -> stored.filter(key -> !holds(top, key.fingerprint())))
                        .flatMap(key -> add(copies.secret(), key)));
    }

    /** Adds the marker on top of the enterprise's copies, if it has any. Only a caller's adoption looks below it. */
    public Mono<Void> markOffboarded(EnterpriseId id) {
        return survey(main.secretOf(id))
                .flatMap(KeyMirror::newest)
                .filter(top -> top.number() > 0 && !top.isMarker())
                .flatMap(top -> mirror.orElseThrow()
                        .quota()
                        .reserve(1)
                        .flatMap(permit -> mirror.orElseThrow()
                                .secrets()
                                .addMarker(permit, top.version().secret())))
                .flatMap(Outcome::orError)
                .then();
    }

    /**
     * Whether the mirror holds the current key as its newest version. If the record says so wrongly, the key is queued to
     * be copied again. Empty if there is no mirror.
     */
    public Mono<Boolean> verify(Enterprise enterprise, String fingerprint) {
        return survey(enterprise.requireAccount().secretVersion().secret())
                .flatMap(KeyMirror::newest)
                .map(top -> holds(top, fingerprint))
                .delayUntil(there -> !there && enterprise.isMirroredIn(project().orElseThrow())
                        ? enterprises.requestCopy(enterprise.id())
                        : Mono.empty());
    }

    /** The copies of this secret's keys; empty if there is no mirror. */
    Mono<SecretSurvey> survey(String secret) {
        return Mono.justOrEmpty(mirror)
                .map(it -> new SecretSurvey(it.secrets(), it.secrets().counterpartOf(secret), 0, false));
    }

    /** A PKCS#12 key with the account and the id that its copy names; empty if it has no copy. */
    Mono<KeyFile> identify(String secret, KeyFile unnamed) {
        return survey(secret)
                .flatMapMany(SecretSurvey::newestFirst)
                .filter(copy -> holds(copy, unnamed.fingerprint()))
                .next()
                .map(copy -> copy.key().orElseThrow())
                .map(copy -> unnamed.asAccount(copy.email()).knownAs(copy.keyId()));
    }

    private Mono<Void> add(String secret, KeyFile key) {
        MirrorProject project = mirror.orElseThrow();
        SecretManagerClient secrets = project.secrets();
        return project.quota()
                .reserve(2)
                .flatMap(permit ->
                        secrets.createOrReuse(permit, secret).then(secrets.add(permit, SendGuard.NONE, secret, key)))
                .flatMap(Outcome::orError)
                .flatMap(added -> new SecretSurvey(secrets, secret, added.number(), false).version(added.number()))
                .flatMap(readBack -> holds(readBack, key.fingerprint()) ? Mono.empty() : UNREAD.toError());
    }

    private static Mono<VersionContent> newest(SecretSurvey copies) {
        return copies.newest().flatMap(copies::version);
    }

    private static boolean holds(VersionContent copy, String fingerprint) {
        return copy.key()
                .filter(key -> !key.isAccountGiven() && key.fingerprint().equals(fingerprint))
                .isPresent();
    }
}
