package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Lease;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.keys.CustodyReviewer.Ruling;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The only code that destroys or disables a version, or buries one under a copy. It trusts no caller: each method
 * judges every version anew by the {@link CustodyRule}, and may be repeated after a failure. Where a version that must
 * stay is in the way, it fails with a problem that names the version, which blocks the work.
 */
@Component
public class KeyCustodian {

    private static final Problem IN_FLIGHT = ProblemType.OUTCOME_UNKNOWN.because(
            "An earlier request may still bind another account. The work goes on by itself once that is ruled out.");

    private final SecretManagerClient secrets;
    private final KeyVault vault;
    private final VersionInventory inventory;
    private final CustodyReviewer reviewer;
    private final WriteQuota quota;

    KeyCustodian(
            SecretManagerClient secrets,
            KeyVault vault,
            VersionInventory inventory,
            CustodyReviewer reviewer,
            WriteQuota quota) {
        this.secrets = secrets;
        this.vault = vault;
        this.inventory = inventory;
        this.reviewer = reviewer;
        this.quota = quota;
    }

    /** The current key is {@code latest}, and these are the rulings on all other versions. */
    private record Cleared(SecretVersion latest, List<Ruling> others) {}

    /** Makes the current key the newest version, and destroys what may go. If that key does not work, all stays. */
    public Mono<Void> tidy(Lease lease) {
        return putCurrentOnTop(lease)
                .delayUntil(cleared -> nameAsCurrent(lease, cleared.latest()))
                .flatMap(cleared -> carryOut(lease, cleared.others()));
    }

    /**
     * Puts the current key back on top of stray versions, and disables those. Nothing is destroyed or renamed.
     *
     * @return whether it did, which it does not if that key has stopped working
     */
    public Mono<Boolean> coverStrays(Lease lease) {
        return putCurrentOnTop(lease)
                .delayUntil(cleared -> Flux.fromIterable(cleared.others())
                        .filter(it -> !it.keeps()
                                && it.version().number() > recorded(lease).number())
                        .concatMap(it -> write(lease, secrets.disable(it.version()))))
                .hasElement();
    }

    /** Destroys or disables the versions of an enterprise that has ended, as far as the evidence allows. */
    public Mono<Void> release(Lease lease) {
        return inventory
                .survey(lease.enterprise().id())
                .flatMap(survey -> reviewer.atTheEnd(lease.enterprise(), survey))
                .delayUntil(rulings -> refuseIfAny(
                        rulings, it -> it.keeps() && it.facts().version() != Evidence.DISABLED, "may hold a live key."))
                .flatMap(rulings -> carryOut(lease, rulings));
    }

    public Mono<Void> releaseByForce(Lease lease) {
        return inventory.survey(lease.enterprise().id()).flatMap(survey -> carryOut(lease, reviewer.byForce(survey)));
    }

    /** Whether {@code latest} holds the proven key. */
    public Mono<Boolean> isLatest(Proof.Proven current) {
        SecretVersion named = current.account().secretVersion();
        return inventory
                .newest(named)
                .flatMap(newest -> newest.equals(named) ? Mono.just(true) : holds(newest, current));
    }

    /** Fails if the recorded key is dead while a newer one reads: the record then belongs to an earlier enrolment. */
    public Mono<Void> requireUpToDate(Enterprise enterprise, int newest) {
        return Mono.justOrEmpty(enterprise.account())
                .filter(current -> current.secretVersion().number() < newest)
                .flatMap(vault::recheck)
                .filter(Proof.Unproven.class::isInstance)
                .flatMap(dead -> requireNoNewerKeyReads(enterprise));
    }

    /** For a recorded key that no longer serves. Fails if a newer one reads, since Google has then bound its account. */
    public Mono<Void> requireNoNewerKeyReads(Enterprise enterprise) {
        SecretVersion recorded = enterprise.requireAccount().secretVersion();
        return inventory
                .newest(recorded)
                .filter(newest -> !newest.equals(recorded))
                .flatMap(newest -> inventory.survey(recorded.secret()))
                .flatMap(survey -> reviewer.newerThatRead(enterprise, survey))
                .filter(newer -> !newer.isEmpty())
                .flatMap(newer -> inTheWay(newer, "reads the enterprise, and the recorded key does not.")
                        .toError());
    }

    private Mono<Cleared> putCurrentOnTop(Lease lease) {
        return Mono.justOrEmpty(lease.enterprise().account())
                .flatMap(current -> inventory.newest(current.secretVersion()))
                .filter(newest -> newest.number() > 1)
                .flatMap(newest -> vault.recheckPatiently(lease.enterprise()))
                .ofType(Proof.Proven.class)
                .flatMap(current ->
                        inventory.survey(recorded(lease).secret()).flatMap(survey -> putOnTop(lease, current, survey)));
    }

    // "latest" is simply the highest number, even when that is destroyed. So the only way back on top is a copy.
    private Mono<Cleared> putOnTop(Lease lease, Proof.Proven current, SecretSurvey survey) {
        Optional<SecretVersion> onTop = survey.version(recorded(lease).number()).stream()
                .flatMap(survey::copiesOf)
                .map(VersionContent::version)
                .filter(copy -> copy.number() == survey.newest())
                .findFirst();
        return reviewer.beside(lease.enterprise(), current, survey)
                .delayUntil(rulings -> awaitQuiet(lease, rulings))
                .delayUntil(rulings -> refuseIfAny(
                        rulings,
                        it -> it.keeps() && it.facts().mayBeTheNewerTruth(),
                        "is newer than the recorded version and may be the live key, as after a restore."))
                .flatMap(rulings -> Mono.justOrEmpty(onTop)
                        .switchIfEmpty(Mono.defer(() -> copy(lease, current)))
                        .map(latest -> new Cleared(
                                latest,
                                rulings.stream()
                                        .filter(it -> !it.version().equals(latest))
                                        .toList())));
    }

    /** A key that works and does not read now would read once a late {@code setAccount} has landed. */
    private static Mono<Void> awaitQuiet(Lease lease, List<Ruling> rulings) {
        Duration left = lease.quietFor();
        return !left.isZero() && rulings.stream().anyMatch(it -> it.facts().version() == Evidence.DENIED)
                ? Mono.error(ProblemException.plannedWait(IN_FLIGHT, left))
                : Mono.empty();
    }

    private Mono<SecretVersion> copy(Lease lease, Proof.Proven current) {
        Problem unread = ProblemType.UNAVAILABLE.because("A copy of the key could not be read back.");
        return quota.take(1)
                .then(lease.send(secrets.add(recorded(lease).secret(), current.key())))
                .flatMap(Outcome::orError)
                .filterWhen(copy -> holds(copy, current))
                .switchIfEmpty(unread.toError());
    }

    /** A version that reads back as the very file that has just won a token is proved too. */
    private Mono<Boolean> holds(SecretVersion version, Proof.Proven current) {
        return inventory.read(version).map(current.key()::isSameFileAs).defaultIfEmpty(false);
    }

    private static Mono<Void> nameAsCurrent(Lease lease, SecretVersion version) {
        return version.equals(recorded(lease))
                ? Mono.empty()
                : lease.commit(lease.enterprise().moveKey(version));
    }

    private Mono<Void> carryOut(Lease lease, List<Ruling> rulings) {
        return Flux.fromIterable(rulings)
                .concatMap(it -> switch (it.verdict()) {
                    case DESTROY ->
                        write(
                                lease,
                                Mono.defer(() -> secrets.destroy(it.version()))
                                        .map(outcome -> alreadyGone(it, outcome)));
                    case DISABLE ->
                        it.facts().version() == Evidence.DISABLED
                                ? Mono.empty()
                                : write(lease, secrets.disable(it.version()));
                    case KEEP -> Mono.empty();
                })
                .then();
    }

    /** A version that could not be accessed may have been destroyed too recently for the list to show it. */
    private static Outcome<Boolean> alreadyGone(Ruling ruling, Outcome<Boolean> outcome) {
        return ruling.facts().version() == Evidence.DISABLED && outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                ? new Outcome.Done<>(true)
                : outcome;
    }

    // A write that lands late could hit a version that has been adopted meanwhile, so it goes through the lease.
    private Mono<Void> write(Lease lease, Mono<Outcome<Boolean>> call) {
        return quota.take(1).then(lease.send(call)).flatMap(Outcome::orError).then();
    }

    private static Mono<Void> refuseIfAny(List<Ruling> rulings, Predicate<Ruling> inTheWay, String why) {
        List<SecretVersion> versions =
                rulings.stream().filter(inTheWay).map(Ruling::version).toList();
        return versions.isEmpty() ? Mono.empty() : inTheWay(versions, why).toError();
    }

    private static Problem inTheWay(List<SecretVersion> versions, String why) {
        String names = versions.stream().map(SecretVersion::toString).collect(Collectors.joining(", "));
        return ProblemType.OUT_OF_ORDER
                .because(names + " " + why)
                .advising("It is left alone. Adopt it with alreadyBound=true, or disable it if it is not needed.");
    }

    private static SecretVersion recorded(Lease lease) {
        return lease.enterprise().requireAccount().secretVersion();
    }
}
