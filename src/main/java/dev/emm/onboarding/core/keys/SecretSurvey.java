package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.ListedVersion;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One look at a secret's versions. Lists lag by minutes and have a small quota, but versions are numbered without gaps
 * and access by number is consistent. So the end is found by a binary search, and the list is fetched only
 * to explain a refusal. Nothing is fetched before it is needed, or twice.
 */
public final class SecretSurvey {

    private static final int AT_ONCE = 16;
    private static final int MOST_VERSIONS = 1 << 16;

    private final SecretManagerClient secrets;
    private final String secret;
    private final boolean lostIfDenied;
    private final Map<Integer, Mono<Outcome<byte[]>>> accesses = new ConcurrentHashMap<>();
    private final Map<Integer, Mono<VersionContent>> versions = new ConcurrentHashMap<>();
    private final Mono<Map<Integer, ListedVersion>> listing;
    private final Mono<Integer> newest;
    private volatile boolean denied;
    private volatile Map<Integer, ListedVersion> listedSoFar = Map.of();

    /**
     * @param known a version that has existed, or zero
     * @param lostIfDenied the secret is in another project, which may have been deleted
     */
    SecretSurvey(SecretManagerClient secrets, String secret, int known, boolean lostIfDenied) {
        this.lostIfDenied = lostIfDenied;
        this.secrets = secrets;
        this.secret = secret;
        this.listing = Mono.defer(() -> secrets.list(secret))
                .doOnNext(listed -> listedSoFar = listed)
                .cache();
        // A secret that was made again may have fewer versions than the one that is known.
        this.newest = Mono.defer(() -> Mono.zip(isTaken(known), newestFrom(known, 1)))
                .flatMap(found -> found.getT1() ? Mono.just(found.getT2()) : newestFrom(0, 1))
                .cache();
    }

    public String secret() {
        return secret;
    }

    /** The number that {@code latest} stands for, whatever that version's state; zero if there is none. */
    public Mono<Integer> newest() {
        return newest;
    }

    /** Whether a version counts as gone only because its project denied the access. */
    public boolean wasDenied() {
        return denied;
    }

    /** The list, by number. */
    public Mono<Map<Integer, ListedVersion>> listing() {
        return listing;
    }

    public Mono<VersionContent> version(int number) {
        return versions.computeIfAbsent(
                number, first -> Mono.defer(() -> fetch(number)).cache());
    }

    public Flux<VersionContent> newestFirst() {
        return newestFirst(number -> true);
    }

    /** The chosen versions. The others are not accessed. */
    public Flux<VersionContent> newestFirst(IntPredicate chosen) {
        return newest.flatMapMany(top -> Flux.range(0, top).map(below -> top - below))
                .filter(chosen::test)
                .flatMapSequential(this::version, AT_ONCE);
    }

    private Mono<VersionContent> fetch(int number) {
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
                    : outcome.orError().flatMap(content -> VersionContent.accessed(version, content));
        });
    }

    /** Doubles the distance from a number that is taken, until it meets one that is free. */
    private Mono<Integer> newestFrom(int taken, int distance) {
        // While its KMS key is out of reach, a secret may answer alike for every number, so the search would never end.
        if (distance > MOST_VERSIONS) {
            return VersionContent.unreadable(new SecretVersion(secret, taken + 1))
                    .toError();
        }
        return isTaken(taken + distance)
                .flatMap(exists -> exists
                        ? newestFrom(taken, distance * 2)
                        : newestBetween(taken + distance / 2, taken + distance));
    }

    private Mono<Integer> newestBetween(int taken, int free) {
        int middle = (taken + free) / 2;
        return middle == taken
                ? Mono.just(taken)
                : isTaken(middle)
                        .flatMap(exists -> exists ? newestBetween(middle, free) : newestBetween(taken, middle));
    }

    private Mono<Boolean> isTaken(int number) {
        if (number == 0) {
            return Mono.just(true);
        }
        return access(number)
                .flatMap(outcome ->
                        outcome.isRefusedFor(GrpcCalls.NOT_FOUND) || outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                                ? Mono.just(!outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                : outcome.orError().thenReturn(true));
    }

    private Mono<Outcome<byte[]>> access(int number) {
        return accesses.computeIfAbsent(
                number,
                first -> secrets.access(new SecretVersion(secret, number))
                        .map(this::goneIfLost)
                        .cache());
    }

    private Outcome<byte[]> goneIfLost(Outcome<byte[]> outcome) {
        if (lostIfDenied
                && outcome instanceof Outcome.Failed<byte[]> failed
                && GrpcCalls.isDenial(failed.problem().toException())) {
            denied = true;
            return new Outcome.Refused<>(failed.problem(), GrpcCalls.NOT_FOUND);
        }
        return outcome;
    }
}
