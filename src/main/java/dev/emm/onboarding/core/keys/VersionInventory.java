package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Finds a secret's versions. Lists can lag by minutes, but versions are numbered without gaps and access by number is
 * consistent: so a list only saves calls, and the end is found by asking for the next number.
 */
@Component
public class VersionInventory {

    private final SecretManagerClient secrets;
    private final KeyVault vault;

    VersionInventory(SecretManagerClient secrets, KeyVault vault) {
        this.secrets = secrets;
        this.vault = vault;
    }

    /** A version, and the key in it or the reason why it cannot be read as one. */
    public record Found(SecretVersion version, Mono<KeyFile> key) {}

    /** The enabled versions of the enterprise's secret, newest first; none if the secret is not ours. */
    public Flux<Found> enabled(EnterpriseId id, @Nullable String accountEmail) {
        return all(id).flatMapIterable(Function.identity())
                .sort(Comparator.comparingInt(SecretVersion::number).reversed())
                .concatMap(version -> vault.read(version)
                        .map(content -> new Found(version, KeyFileParser.read(content, accountEmail))));
    }

    /** Every version that may still hold a key, oldest first; none if the secret is missing or not ours. */
    Mono<List<SecretVersion>> all(EnterpriseId id) {
        String secret = secrets.secretOf(id);
        return secrets.isOurs(secret)
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                .flatMap(Outcome::orError)
                .filter(ours -> ours)
                .flatMap(ours -> secrets.list(secret))
                .flatMap(listed -> newest(new SecretVersion(secret, highest(listed)))
                        .map(newest -> undestroyedBelow(newest.next(), listed)))
                .defaultIfEmpty(List.of());
    }

    Mono<List<SecretVersion>> below(SecretVersion version) {
        return version.number() == 1
                ? Mono.just(List.of())
                : secrets.list(version.secret()).map(listed -> undestroyedBelow(version, listed));
    }

    /** The version that {@code latest} stands for, whatever its state: the given one, or a later one. */
    Mono<SecretVersion> newest(SecretVersion known) {
        return Mono.just(known)
                .expand(version -> exists(version.next()).filter(found -> found).map(found -> version.next()))
                .last();
    }

    private Mono<Boolean> exists(SecretVersion version) {
        return secrets.access(version)
                .flatMap(outcome ->
                        outcome.isRefusedFor(GrpcCalls.NOT_FOUND) || outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                                ? Mono.just(!outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                : outcome.orError().thenReturn(true));
    }

    private static int highest(List<SecretManagerClient.Listed> listed) {
        return listed.stream()
                .mapToInt(SecretManagerClient.Listed::number)
                .max()
                .orElse(0);
    }

    private static List<SecretVersion> undestroyedBelow(SecretVersion end, List<SecretManagerClient.Listed> listed) {
        Set<Integer> destroyed = listed.stream()
                .filter(SecretManagerClient.Listed::destroyed)
                .map(SecretManagerClient.Listed::number)
                .collect(Collectors.toSet());
        return IntStream.range(1, end.number())
                .filter(number -> !destroyed.contains(number))
                .mapToObj(number -> new SecretVersion(end.secret(), number))
                .toList();
    }
}
