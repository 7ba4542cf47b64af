package dev.emm.onboarding.core.keys;

import static dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.ListedVersion.VersionState.DESTROYED;
import static dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.ListedVersion.VersionState.DESTRUCTION_SCHEDULED;
import static dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.ListedVersion.VersionState.DISABLED;
import static dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.ListedVersion.VersionState.ENABLED;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.ListedVersion;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Finds and reads a secret's versions. Lists can lag by minutes, but versions are numbered without gaps and access by
 * number is consistent: so the end is found by asking for the next number.
 */
@Component
public class VersionInventory {

    /** A version, and the key in it or the reason why it cannot be read as one. */
    public record Found(SecretVersion version, Mono<KeyFile> key) {}

    private static final int STEPS_BETWEEN_CHECKS = 16;

    private final SecretManagerClient secrets;

    VersionInventory(SecretManagerClient secrets) {
        this.secrets = secrets;
    }

    /** The enabled versions of the enterprise's secret, newest first; none if the secret is not ours. */
    public Flux<Found> enabled(EnterpriseId id, @Nullable String accountEmail) {
        return survey(id)
                .flatMapIterable(SecretSurvey::versions)
                .filter(VersionContent::isEnabled)
                .sort(Comparator.comparingInt(VersionContent::number).reversed())
                .map(it -> new Found(it.version(), it.key(accountEmail)));
    }

    /** How many versions the enterprise's secret has ever had; none if the secret is missing or not ours. */
    public Mono<Integer> count(Enterprise enterprise) {
        return Mono.justOrEmpty(enterprise.account())
                .map(ServiceAccount::secretVersion)
                .switchIfEmpty(Mono.defer(() -> ownSecret(enterprise.id())).map(secret -> new SecretVersion(secret, 0)))
                .flatMap(this::newest)
                .map(SecretVersion::number)
                .defaultIfEmpty(0);
    }

    /** Empty if the secret is missing or not ours. */
    Mono<SecretSurvey> survey(EnterpriseId id) {
        return ownSecret(id).flatMap(this::survey).defaultIfEmpty(SecretSurvey.EMPTY);
    }

    Mono<SecretSurvey> survey(String secret) {
        return states(secret)
                .flatMap(listed -> newest(
                                new SecretVersion(secret, listed.isEmpty() ? 0 : Collections.max(listed.keySet())))
                        .flatMap(newest -> readAll(newest, listed)));
    }

    /** The version that {@code latest} stands for, whatever its state: the given one, or a later one. */
    Mono<SecretVersion> newest(SecretVersion known) {
        return Flux.range(known.number() + 1, Integer.MAX_VALUE - known.number() - 1)
                .map(number -> new SecretVersion(known.secret(), number))
                .concatMap(
                        version ->
                                requireAnEnd(version).then(exists(version)).map(found -> found ? version.number() : 0),
                        0)
                .takeWhile(number -> number > 0)
                .last(known.number())
                .map(number -> new SecretVersion(known.secret(), number));
    }

    // While its KMS key is out of reach, a secret may answer alike for every number, so that the search would never
    // end.
    private Mono<Void> requireAnEnd(SecretVersion reached) {
        return reached.number() % STEPS_BETWEEN_CHECKS != 0
                ? Mono.empty()
                : exists(new SecretVersion(reached.secret(), Integer.MAX_VALUE))
                        .flatMap(impossible -> impossible ? unreadable(reached) : Mono.empty());
    }

    /** The version's content, or empty if it is gone or disabled. */
    Mono<byte[]> read(SecretVersion version) {
        return secrets.access(version)
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                .flatMap(outcome -> outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                        ? states(version.secret())
                                .filter(listed -> listed.getOrDefault(version.number(), ENABLED) == ENABLED)
                                .flatMap(listed -> unreadable(version))
                        : outcome.orError());
    }

    private Mono<String> ownSecret(EnterpriseId id) {
        String secret = secrets.secretOf(id);
        return secrets.isOurs(secret)
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                .flatMap(Outcome::orError)
                .mapNotNull(ours -> ours ? secret : null);
    }

    private Mono<SecretSurvey> readAll(SecretVersion newest, Map<Integer, ListedVersion.VersionState> listed) {
        return Flux.range(1, newest.number())
                .filter(number -> listed.get(number) != DESTROYED && listed.get(number) != DESTRUCTION_SCHEDULED)
                .map(number -> new SecretVersion(newest.secret(), number))
                .concatMap(version -> secrets.access(version)
                        .flatMap(outcome -> outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                                ? Mono.just(new VersionContent(version, null))
                                : outcome.orError().map(content -> new VersionContent(version, content))))
                .collectList()
                .flatMap(versions -> explained(versions, listed))
                .map(versions -> new SecretSurvey(newest.number(), versions));
    }

    /** A version that cannot be accessed must be listed as disabled, or be too new to be listed beside one that can. */
    private static Mono<List<VersionContent>> explained(
            List<VersionContent> versions, Map<Integer, ListedVersion.VersionState> listed) {
        ListedVersion.VersionState ifUnlisted =
                versions.stream().anyMatch(VersionContent::isEnabled) ? DISABLED : ENABLED;
        return Flux.fromIterable(versions)
                .filter(it -> !it.isEnabled() && listed.getOrDefault(it.number(), ifUnlisted) == ENABLED)
                .next()
                .<List<VersionContent>>flatMap(it -> unreadable(it.version()))
                .defaultIfEmpty(versions);
    }

    // An outage of the KMS key may get the same answer as a destroyed version. Only the list tells them apart.
    private static <T> Mono<T> unreadable(SecretVersion version) {
        return ProblemType.UNAVAILABLE
                .because(
                        "Secret Manager answers FAILED_PRECONDITION for %s, but does not list it as disabled or destroyed."
                                .formatted(version))
                .advising("If that lasts, an operator must check the secret's KMS key.")
                .with("googleReason", GrpcCalls.FAILED_PRECONDITION)
                .toError();
    }

    private Mono<Map<Integer, ListedVersion.VersionState>> states(String secret) {
        return secrets.list(secret)
                .map(listed -> listed.stream()
                        .collect(Collectors.toMap(
                                ListedVersion::number, ListedVersion::state, (first, again) -> again)));
    }

    private Mono<Boolean> exists(SecretVersion version) {
        return secrets.access(version)
                .flatMap(outcome ->
                        outcome.isRefusedFor(GrpcCalls.NOT_FOUND) || outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                                ? Mono.just(!outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                : outcome.orError().thenReturn(true));
    }
}
