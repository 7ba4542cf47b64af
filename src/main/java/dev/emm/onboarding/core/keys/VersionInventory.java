package dev.emm.onboarding.core.keys;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import java.time.Duration;
import java.util.Optional;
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

    /** The enterprise's own secret, under this deployment's project and prefix. */
    public String secretOf(Enterprise enterprise) {
        return secrets.secretOf(enterprise.id());
    }

    /** Whether the record names a secret under another project or prefix. */
    public boolean isForeign(Enterprise enterprise) {
        ServiceAccount key = enterprise.account();
        return key != null && !key.secretVersion().secret().equals(secretOf(enterprise));
    }

    /** The secret that the record names. If it names none, the enterprise's own; empty if that is somebody else's. */
    public Mono<SecretSurvey> survey(Enterprise enterprise) {
        ServiceAccount current = enterprise.account();
        if (current != null) {
            return Mono.fromSupplier(() -> survey(current.secretVersion()));
        }
        String secret = secretOf(enterprise);
        return isUsable(secret).filter(usable -> usable).map(usable -> survey(new SecretVersion(secret, 0)));
    }

    /**
     * The enterprise's own secret; empty if that is somebody else's. It is for a whole fleet, so it reads labels only if it must.
     *
     * @param listed the list of secrets has shown it to be ours, which spares the quota of reads
     */
    public Mono<SecretSurvey> surveyOwn(Enterprise enterprise, boolean listed) {
        String secret = secretOf(enterprise);
        Optional<SecretVersion> named = Optional.ofNullable(enterprise.account())
                .map(ServiceAccount::secretVersion)
                .filter(it -> it.secret().equals(secret));
        return Mono.fromSupplier(() -> survey(named.orElse(new SecretVersion(secret, 0))))
                .filterWhen(survey -> survey.newest()
                        .flatMap(newest ->
                                listed || named.isPresent() || newest == 0 ? Mono.just(true) : isUsable(secret)));
    }

    /** The secret of a version that has existed, or of version zero. */
    public SecretSurvey survey(SecretVersion known) {
        return new SecretSurvey(secrets, known.secret(), known.number(), !secrets.isInProject(known.secret()));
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
                    : outcome.orError().flatMap(content -> VersionContent.accessed(version, content));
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
