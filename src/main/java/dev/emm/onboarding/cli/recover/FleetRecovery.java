package dev.emm.onboarding.cli.recover;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.cli.table.EnterpriseTable;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.MirrorProject;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.ownership.ClaimStatus;
import dev.emm.onboarding.ownership.PrefixClaim;
import dev.emm.onboarding.ownership.UnrecordedSecrets;
import dev.emm.onboarding.recovery.EnterpriseRecovery;
import dev.emm.onboarding.recovery.RecoveryRepository;
import dev.emm.onboarding.recovery.RecoveryTarget;
import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.startup.SchemaMigration;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;
import java.util.function.Function;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

/** One run over the whole fleet, with the service's own beans. It is safe beside running replicas. It blocks. */
final class FleetRecovery {

    /** An enterprise takes about five calls in a row, so this many at once keep the pace at 100 ms a call. */
    private static final int AT_ONCE = 160;

    /** At most 18,000 enterprises a minute, which leaves the replicas a share of Play EMM's and Secret Manager's quotas. */
    private static final int PER_TICK = 30;

    private static final Duration TICK = Duration.ofMillis(100);
    private static final Retry RETRY = new RecoveryRetry();

    private final BeanFactory beans;
    private final RecoveryReport report;
    private final boolean dryRun;

    FleetRecovery(BeanFactory beans, RecoveryReport report, boolean dryRun) {
        this.beans = beans;
        this.report = report;
        this.dryRun = dryRun;
    }

    void run(@Nullable EnterpriseTable ids) throws IOException {
        RecoveryRepository repository = beans.getBean(RecoveryRepository.class);
        requireAnswers();
        if (!dryRun) {
            beans.getBeanProvider(Flyway.class).ifAvailable(flyway -> new SchemaMigration().migrate(flyway));
            repository.beginQuietPeriod().retryWhen(RETRY).block();
        }
        boolean hasTables =
                requireNonNull(repository.hasTables().retryWhen(RETRY).block());
        EnterpriseRecovery.Mode mode = !dryRun
                ? EnterpriseRecovery.Mode.REAL
                : hasTables ? EnterpriseRecovery.Mode.DRY_RUN : EnterpriseRecovery.Mode.DRY_RUN_WITHOUT_RECORDS;
        Flux<EnterpriseId> recorded = hasTables ? repository.recorded(RETRY) : Flux.empty();
        RecoveryTargets targets = gather(ids);
        report.expect(targets.count(recorded));
        settleAll(targets.with(recorded), mode);
        if (!dryRun) {
            repository.correctTally().retryWhen(RETRY).block();
            if (targets.isComplete()) {
                claimPrefix();
            }
        }
        report.sumUp();
    }

    private RecoveryTargets gather(@Nullable EnterpriseTable ids) throws IOException {
        var targets = new RecoveryTargets(report);
        if (ids != null) {
            targets.addFile(ids);
        }
        UnrecordedSecrets unrecorded = beans.getBean(UnrecordedSecrets.class);
        targets.addSecrets(
                unrecorded.in(beans.getBean(SecretManagerClient.class), RETRY),
                beans.getBean(SecretsSettings.class).project(),
                true);
        beans.getBeanProvider(MirrorProject.class)
                .ifAvailable(mirror -> targets.addSecrets(unrecorded.in(mirror.secrets(), RETRY), mirror.id(), false));
        return targets;
    }

    private void settleAll(Flux<RecoveryTarget> targets, EnterpriseRecovery.Mode mode) {
        EnterpriseRecovery recovery = beans.getBean(EnterpriseRecovery.class);
        targets.buffer(PER_TICK)
                .delayElements(TICK)
                .concatMapIterable(Function.identity(), 1)
                .flatMap(target -> settle(target, Mono.defer(() -> recovery.settle(target, mode))), AT_ONCE)
                .then()
                .block();
    }

    private Mono<Settlement> settle(RecoveryTarget target, Mono<Settlement> attempt) {
        return attempt.retryWhen(RETRY)
                .onErrorResume(
                        ProblemException.class,
                        error -> Mono.just(
                                Settlement.needsAPerson(error.getMessage() + " Fix that, and run this again.")))
                .publishOn(Schedulers.boundedElastic())
                .doOnNext(settlement -> report.add(target.id(), settlement));
    }

    /** This comes last, since replicas serve from then on, and must not answer 404 for a customer whose turn is to come. */
    private void claimPrefix() {
        ClaimStatus status = requireNonNull(
                beans.getBean(PrefixClaim.class).takeOver().retryWhen(RETRY).block());
        if (status != ClaimStatus.HELD) {
            throw new InvalidSettingException(status.explanation());
        }
    }

    /** Stops the run during an incident at Google, in which every enterprise would be reported as lost. */
    private void requireAnswers() {
        SecretManagerClient secrets = beans.getBean(SecretManagerClient.class);
        var nothing = new SecretVersion(secrets.secretOf(new EnterpriseId("recover-" + UUID.randomUUID())), 1);
        Mono.when(
                        beans.getBean(PlayEmmClient.class).list("example.com").flatMap(Outcome::orError),
                        secrets.access(nothing)
                                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                .flatMap(Outcome::orError))
                .retryWhen(RETRY)
                .block();
    }
}
