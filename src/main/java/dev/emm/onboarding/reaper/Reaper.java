package dev.emm.onboarding.reaper;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.Heartbeat;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.TaskPool;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Destroys the versions that Google has shown to be dead at every look for a whole {@code emm.secrets.retention}. It looks only at
 * enterprises at rest, is no work of theirs, and writes only when nobody else wants the quota.
 */
@Component
class Reaper implements PeriodicTask {

    private static final Logger log = LoggerFactory.getLogger(Reaper.class);

    private final ReaperRepository queue;
    private final EnterpriseRepository enterprises;
    private final VersionExaminer examiner;
    private final SecretManagerClient secrets;
    private final WriteQuota quota;
    private final Database database;
    private final ReaperSchedule schedule;
    private final WorkSettings work;
    private final TaskPool pool;

    Reaper(
            ReaperRepository queue,
            EnterpriseRepository enterprises,
            VersionExaminer examiner,
            SecretManagerClient secrets,
            WriteQuota quota,
            Database database,
            SecretsSettings settings,
            WorkSettings work,
            BackgroundTasks background) {
        this.queue = queue;
        this.enterprises = enterprises;
        this.examiner = examiner;
        this.secrets = secrets;
        this.quota = quota;
        this.database = database;
        this.schedule = new ReaperSchedule(settings.retention(), work.retryMax());
        this.work = work;
        this.pool = new TaskPool(background, ReaperRepository.BATCH, 2);
        if (settings.retention().toDays() < 1) {
            log.warn(
                    "emm.secrets.retention is less than a day. An incident at Google that lasts longer can cost a live key.");
        }
    }

    @Override
    public Duration period() {
        return work.poll();
    }

    @Override
    public Mono<Boolean> run() {
        return pool.fill(
                queue.claimDue(),
                ReaperRepository.LookClaim::enterprise,
                claim -> Heartbeat.during(look(claim), work.lease(), queue.renew(claim)));
    }

    private Mono<Void> look(ReaperRepository.LookClaim claim) {
        return enterprises
                .find(claim.enterprise())
                .flatMap(enterprise -> (enterprise.isAtRest()
                                ? examine(claim, enterprise)
                                : postpone(claim, List.of(), claim.candidates(), schedule.idle(claim.idleLooks())))
                        .thenReturn(true))
                .switchIfEmpty(Mono.defer(() -> queue.finish(claim, List.of())).thenReturn(true))
                .then()
                .onErrorResume(
                        ProblemException.class,
                        noAnswer -> postpone(claim, List.of(), claim.candidates(), schedule.retry(claim.idleLooks())));
    }

    private Mono<Void> examine(ReaperRepository.LookClaim claim, Enterprise enterprise) {
        List<DestructionCandidate> notDue = ReaperRule.notDue(enterprise, claim.candidates(), schedule.retention());
        return examiner.examine(
                        enterprise,
                        number -> notDue.stream().noneMatch(it -> it.version().number() == number))
                .zipWhen(decisions -> database.now())
                .flatMap(found -> reap(claim, enterprise, found.getT1(), notDue, found.getT2()));
    }

    private Mono<Void> reap(
            ReaperRepository.LookClaim claim,
            Enterprise enterprise,
            List<Decision> decisions,
            List<DestructionCandidate> notDue,
            Instant now) {
        Map<SecretVersion, Decision> found =
                decisions.stream().collect(Collectors.toMap(Decision::version, Function.identity()));
        Predicate<DestructionCandidate> isDue = it -> ReaperRule.isDue(
                it, requireNonNull(found.get(it.version())), enterprise.readAt(), schedule.retention());
        List<DestructionCandidate> examined =
                ReaperRule.candidates(claim.candidates(), decisions, now, schedule.retention()).stream()
                        .map(it -> isDue.test(it) ? it.asSent() : it)
                        .toList();
        List<DestructionCandidate> all =
                Stream.concat(examined.stream(), notDue.stream()).toList();
        Mono<Boolean> intent = queue.intend(claim, enterprise, all);
        return Flux.fromIterable(examined)
                .filterWhen(it -> {
                    Decision decision = requireNonNull(found.get(it.version()));
                    return isDue.test(it)
                            ? destroy(decision, intent)
                            : Mono.just(decision.verdict() == ReaperRule.Verdict.GONE);
                })
                .collectList()
                .flatMap(destroyed -> {
                    List<DestructionCandidate> left =
                            all.stream().filter(it -> !destroyed.contains(it)).toList();
                    return schedule.next(decisions, left, claim.idleLooks(), now)
                            .map(next -> postpone(claim, destroyed, left, next))
                            .orElseGet(() -> queue.finish(claim, destroyed));
                });
    }

    /** Whether it is done. If that is not known, the next look finds out. */
    private Mono<Boolean> destroy(Decision decision, Mono<Boolean> intent) {
        SendGuard ifNothingHasChanged = new SendGuard() {
            @Override
            public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
                return intent.filter(written -> written).flatMap(written -> call);
            }
        };
        return quota.reserveSpare()
                .flatMap(permit -> secrets.destroy(permit, ifNothingHasChanged, decision.version(), decision.etag()))
                .flatMap(Outcome::orError)
                .doOnError(
                        ProblemException.class,
                        error -> log.atLevel(error.isPlannedWait() ? Level.DEBUG : Level.WARN)
                                .log("{} is not destroyed yet. {}", decision.version(), error.getMessage()))
                .onErrorComplete(ProblemException.class)
                .defaultIfEmpty(false);
    }

    private Mono<Void> postpone(
            ReaperRepository.LookClaim claim,
            List<DestructionCandidate> destroyed,
            List<DestructionCandidate> left,
            ReaperSchedule.NextLook next) {
        return queue.postpone(claim, destroyed, left, next.pause(), next.idleLooks());
    }
}
