package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.ListedVersion;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One look at a secret's versions. Lists lag by minutes and have a small quota, but versions are numbered without gaps
 * and access by number is consistent. So the end is found by asking for the next number, and the list is fetched only
 * to explain a refusal. Nothing is fetched before it is needed, or twice.
 */
public final class SecretSurvey {

    private static final int STEPS_BETWEEN_CHECKS = 16;

    private final SecretManagerClient secrets;
    private final String secret;
    private final Map<Integer, Mono<Outcome<byte[]>>> accesses = new ConcurrentHashMap<>();
    private final Mono<Map<Integer, ListedVersion>> listing;
    private final Mono<Integer> newest;
    private volatile Map<Integer, ListedVersion> listedSoFar = Map.of();

    /** @param known a version that has existed, or zero */
    SecretSurvey(SecretManagerClient secrets, String secret, int known) {
        this.secrets = secrets;
        this.secret = secret;
        this.listing = Mono.defer(() -> secrets.list(secret))
                .doOnNext(listed -> listedSoFar = listed)
                .cache();
        this.newest = Flux.range(known + 1, Integer.MAX_VALUE - known - 1)
                .concatMap(number -> requireAnEnd(number).then(isTaken(number)).map(taken -> taken ? number : 0), 0)
                .takeWhile(number -> number > 0)
                .last(known)
                .cache();
    }

    public String secret() {
        return secret;
    }

    /** The number that {@code latest} stands for, whatever that version's state; zero if there is none. */
    public Mono<Integer> newest() {
        return newest;
    }

    /** The list, by number. */
    public Mono<Map<Integer, ListedVersion>> listing() {
        return listing;
    }

    public Mono<VersionContent> version(int number) {
        var version = new SecretVersion(secret, number);
        if (number == 0) {
            return Mono.just(VersionContent.notFound(version));
        }
        ListedVersion listed = listedSoFar.get(number);
        if (listed != null && listed.state() == ListedVersion.VersionState.DESTROYED) {
            return Mono.just(VersionContent.refused(version, listed));
        }
        return access(number).flatMap(outcome -> {
            if (outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)) {
                return listing.map(all -> VersionContent.refused(version, all.get(number)));
            }
            return outcome.isRefusedFor(GrpcCalls.NOT_FOUND)
                    ? Mono.just(VersionContent.notFound(version))
                    : outcome.orError().map(content -> VersionContent.accessed(version, content));
        });
    }

    public Flux<VersionContent> newestFirst() {
        return newestFirst(Mono::just);
    }

    /**
     * The answer for the newest enabled version that gets one. No older version is touched. One that cannot be read may
     * hold any key, so it is a problem.
     */
    public <T> Mono<T> firstEnabled(Function<VersionContent, Mono<T>> question) {
        return newestFirst(version -> version.orError()
                        .filter(it -> it.is(VersionContent.Availability.ENABLED))
                        .flatMap(question))
                .next();
    }

    /** When the version was added. One that is too new to be listed counts as just added. */
    public Mono<Instant> createdAt(int number) {
        return listing.mapNotNull(all -> all.get(number))
                .map(ListedVersion::createdAt)
                .defaultIfEmpty(Instant.MAX);
    }

    private <T> Flux<T> newestFirst(Function<VersionContent, Mono<T>> step) {
        return newest.flatMapMany(top ->
                Flux.range(0, top).concatMap(below -> version(top - below).flatMap(step), 0));
    }

    // While its KMS key is out of reach, a secret may answer alike for every number, so the search would never end.
    private Mono<Void> requireAnEnd(int reached) {
        return reached % STEPS_BETWEEN_CHECKS != 0
                ? Mono.empty()
                : isTaken(Integer.MAX_VALUE)
                        .filter(impossible -> impossible)
                        .flatMap(impossible -> VersionContent.unreadable(new SecretVersion(secret, reached))
                                .toError());
    }

    private Mono<Boolean> isTaken(int number) {
        return access(number)
                .flatMap(outcome ->
                        outcome.isRefusedFor(GrpcCalls.NOT_FOUND) || outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                                ? Mono.just(!outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                : outcome.orError().thenReturn(true));
    }

    private Mono<Outcome<byte[]>> access(int number) {
        return accesses.computeIfAbsent(
                number,
                first -> secrets.access(new SecretVersion(secret, number)).cache());
    }
}
