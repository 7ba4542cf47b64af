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
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Destroys what Google has condemned at every look for a whole {@code emm.secrets.retention}. It looks only at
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
    private final Duration poll;

    Reaper(
            ReaperRepository queue,
            EnterpriseRepository enterprises,
            VersionExaminer examiner,
            SecretManagerClient secrets,
            WriteQuota quota,
            Database database,
            SecretsSettings settings,
            WorkSettings work) {
        this.queue = queue;
        this.enterprises = enterprises;
        this.examiner = examiner;
        this.secrets = secrets;
        this.quota = quota;
        this.database = database;
        this.schedule = new ReaperSchedule(settings.retention(), work.retryMax());
        this.poll = work.poll();
        if (settings.retention().toDays() < 1) {
            log.warn(
                    "emm.secrets.retention is less than a day. An incident at Google that lasts longer can cost a live key.");
        }
    }

    @Override
    public Duration period() {
        return poll;
    }

    @Override
    public Mono<Boolean> run() {
        return queue.claimDue()
                .delayUntil(claims -> Flux.fromIterable(claims).flatMap(this::look))
                .map(claims -> claims.size() == ReaperRepository.BATCH);
    }

    private Mono<Void> look(ReaperRepository.LookClaim claim) {
        return enterprises
                .find(claim.enterprise())
                .flatMap(enterprise -> (enterprise.isAtRest()
                                ? examiner.examine(enterprise).flatMap(rulings -> reap(claim, enterprise, rulings))
                                : postpone(claim, List.of(), claim.suspects(), schedule.idle(claim.idleLooks())))
                        .thenReturn(true))
                .switchIfEmpty(Mono.defer(() -> queue.finish(claim, List.of())).thenReturn(true))
                .then()
                .onErrorResume(
                        ProblemException.class,
                        noAnswer -> postpone(claim, List.of(), claim.suspects(), schedule.retry(claim.idleLooks())));
    }

    private Mono<Void> reap(ReaperRepository.LookClaim claim, Enterprise enterprise, List<Ruling> rulings) {
        Map<SecretVersion, Ruling> found =
                rulings.stream().collect(Collectors.toMap(Ruling::version, Function.identity()));
        Predicate<Suspect> isDue = it -> ReaperRule.isDue(
                it, requireNonNull(found.get(it.version())), enterprise.readAt(), schedule.retention());
        return database.now().flatMap(now -> {
            List<Suspect> suspects = ReaperRule.suspects(claim.suspects(), rulings, now).stream()
                    .map(it -> isDue.test(it) ? it.asSent() : it)
                    .toList();
            Mono<Boolean> intent = queue.intend(claim, enterprise, suspects);
            return Flux.fromIterable(suspects)
                    .filterWhen(it -> {
                        Ruling ruling = requireNonNull(found.get(it.version()));
                        return isDue.test(it)
                                ? destroy(ruling, intent)
                                : Mono.just(ruling.verdict() == ReaperRule.Verdict.GONE);
                    })
                    .collectList()
                    .flatMap(destroyed -> {
                        List<Suspect> left = suspects.stream()
                                .filter(it -> !destroyed.contains(it))
                                .toList();
                        return schedule.next(rulings, left, claim.idleLooks(), now)
                                .map(next -> postpone(claim, destroyed, left, next))
                                .orElseGet(() -> queue.finish(claim, destroyed));
                    });
        });
    }

    /** Whether it is done. If that is not known, the next look finds out. */
    private Mono<Boolean> destroy(Ruling ruling, Mono<Boolean> intent) {
        SendGuard ifNothingHasChanged = new SendGuard() {
            @Override
            public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
                return intent.filter(written -> written).flatMap(written -> call);
            }
        };
        return quota.reserveSpare()
                .flatMap(permit -> secrets.destroy(permit, ifNothingHasChanged, ruling.version(), ruling.etag()))
                .flatMap(Outcome::orError)
                .doOnError(
                        ProblemException.class,
                        error -> log.atLevel(error.isPlannedWait() ? Level.DEBUG : Level.WARN)
                                .log("{} is not destroyed yet. {}", ruling.version(), error.getMessage()))
                .onErrorComplete(ProblemException.class)
                .defaultIfEmpty(false);
    }

    private Mono<Void> postpone(
            ReaperRepository.LookClaim claim,
            List<Suspect> destroyed,
            List<Suspect> left,
            ReaperSchedule.NextLook next) {
        return queue.postpone(claim, destroyed, left, next.pause(), next.idleLooks());
    }
}
