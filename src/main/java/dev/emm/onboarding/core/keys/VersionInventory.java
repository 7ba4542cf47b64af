package dev.emm.onboarding.core.keys;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Finds an enterprise's secret, and reads its versions. */
@Component
public class VersionInventory {

    private final SecretManagerClient secrets;

    /** Why a version was refused a moment ago. Its callers ask again and again, and lists have a small quota. */
    private final Cache<SecretVersion, VersionContent> refused = Caffeine.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(Duration.ofSeconds(20))
            .build();

    VersionInventory(SecretManagerClient secrets) {
        this.secrets = secrets;
    }

    /** The secret for the enterprise's next key: the one that it has, unless the service has moved to another project. */
    public String secretOf(Enterprise enterprise) {
        return enterprise
                .lastKey()
                .map(last -> last.key().secretVersion().secret())
                .filter(secrets::isInProject)
                .orElseGet(() -> secrets.secretOf(enterprise.id()));
    }

    /** The secret that the record names. If it names none, the enterprise's own; empty if that is somebody else's. */
    public Mono<SecretSurvey> survey(Enterprise enterprise) {
        ServiceAccount current = enterprise.account();
        if (current != null) {
            return Mono.fromSupplier(() -> survey(current.secretVersion()));
        }
        String secret = secretOf(enterprise);
        return isUsable(secret).filter(usable -> usable).map(usable -> new SecretSurvey(secrets, secret, 0));
    }

    /**
     * Like {@link #survey(Enterprise)}, but it spares the quota of reads. A secret in another project that is denied
     * counts as lost with that project, and the enterprise's secret in this one takes its place.
     *
     * @param listed the secret under the configured name is known to be ours
     */
    public Mono<SecretSurvey> surveyAfterLoss(Enterprise enterprise, boolean listed) {
        String secret = secretOf(enterprise);
        Mono<SecretSurvey> own = Mono.fromSupplier(() -> new SecretSurvey(secrets, secret, 0))
                .filterWhen(survey ->
                        survey.newest().flatMap(newest -> listed || newest == 0 ? Mono.just(true) : isUsable(secret)));
        return Mono.justOrEmpty(enterprise.account())
                .map(current -> survey(current.secretVersion()))
                .delayUntil(SecretSurvey::newest)
                .onErrorComplete(error -> GrpcCalls.isDenial(error)
                        && !secrets.isInProject(
                                enterprise.requireAccount().secretVersion().secret()))
                .switchIfEmpty(own);
    }

    /** The secret of a version that has existed, or of version zero. */
    public SecretSurvey survey(SecretVersion known) {
        return new SecretSurvey(secrets, known.secret(), known.number());
    }

    /** One version. A refusal that the list does not explain is an {@code unavailable} problem. */
    Mono<VersionContent> read(SecretVersion version) {
        return secrets.access(version).flatMap(outcome -> {
            if (outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)) {
                return explain(version)
                        .flatMap(it -> it.exists()
                                ? it.orError()
                                : VersionContent.unreadable(version).toError());
            }
            refused.invalidate(version);
            return outcome.isRefusedFor(GrpcCalls.NOT_FOUND)
                    ? Mono.just(VersionContent.notFound(version))
                    : outcome.orError().map(content -> VersionContent.accessed(version, content));
        });
    }

    private Mono<Boolean> isUsable(String secret) {
        return secrets.isOurs(secret)
                .flatMap(outcome -> outcome.isRefusedFor(GrpcCalls.NOT_FOUND) ? Mono.just(true) : outcome.orError());
    }

    private Mono<VersionContent> explain(SecretVersion version) {
        return Mono.justOrEmpty(refused.getIfPresent(version))
                .switchIfEmpty(secrets.list(version.secret())
                        .map(listed -> VersionContent.refused(version, listed.get(version.number())))
                        .doOnNext(found -> refused.put(version, found)));
    }
}
