package dev.emm.onboarding.cli.recover;

import static com.google.common.collect.Comparators.max;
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
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.recovery.EnterpriseRecovery;
import dev.emm.onboarding.recovery.RecoveryRepository;
import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.startup.SchemaMigration;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

/** One run over the whole fleet, with the service's own beans. It blocks. */
final class FleetRecovery {

    /** An enterprise takes about four calls in a row, and this many at once stay well within Google's quotas. */
    private static final int AT_ONCE = 64;

    private static final int RETRIES = 4;
    private static final int RETRIES_OVER_QUOTA = 30;
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

    private final BeanFactory beans;
    private final RecoveryReport report;
    private final boolean dryRun;

    FleetRecovery(BeanFactory beans, RecoveryReport report, boolean dryRun) {
        this.beans = beans;
        this.report = report;
        this.dryRun = dryRun;
    }

    /** Outlasts a short outage, and a few minutes of a quota that others use up. */
    static Retry patiently() {
        return Retry.from(failures -> failures.map(Retry.RetrySignal::copy).concatMap(signal -> {
            Throwable error = signal.failure();
            boolean again = ProblemException.isUnavailable(error)
                    && signal.totalRetries()
                            < (GrpcCalls.isDenial(error)
                                    ? 1
                                    : GrpcCalls.isOverQuota(error) ? RETRIES_OVER_QUOTA : RETRIES);
            Duration pause = Duration.ofMillis(Math.min(500L << signal.totalRetries(), LONGEST_PAUSE.toMillis()));
            return again ? Mono.delay(max(pause, ((ProblemException) error).retryAfter())) : Mono.error(error);
        }));
    }

    void run(@Nullable EnterpriseTable ids) throws IOException {
        RecoveryRepository repository = beans.getBean(RecoveryRepository.class);
        EnterpriseRecovery recovery = beans.getBean(EnterpriseRecovery.class);
        requireAnswers();
        if (!dryRun) {
            beans.getBeanProvider(Flyway.class).ifAvailable(flyway -> new SchemaMigration().migrate(flyway));
            repository.skipLostTime().retryWhen(patiently()).block();
        }
        boolean hasTables = Boolean.TRUE.equals(
                repository.hasTables().retryWhen(patiently()).block());
        EnterpriseRecovery.Mode mode = !dryRun
                ? EnterpriseRecovery.Mode.REAL
                : hasTables ? EnterpriseRecovery.Mode.DRY_RUN : EnterpriseRecovery.Mode.DRY_RUN_WITHOUT_RECORDS;
        try (var spool = new LeadSpool()) {
            gather(new TargetSources(spool, report), ids, hasTables);
            report.expect(requireNonNull(spool.leads().count().block()));
            spool.leads()
                    .flatMap(
                            target -> Mono.defer(() -> recovery.settle(target, mode))
                                    .retryWhen(patiently())
                                    .onErrorResume(
                                            ProblemException.class,
                                            error -> Mono.just(Settlement.needsAPerson(
                                                    error.getMessage() + " Fix that, and run this again.")))
                                    .publishOn(Schedulers.boundedElastic())
                                    .doOnNext(settlement -> report.add(target.id(), settlement)),
                            AT_ONCE)
                    .then()
                    .block();
        }
        report.sumUp();
    }

    private void gather(TargetSources sources, @Nullable EnterpriseTable ids, boolean hasTables) throws IOException {
        SecretsSettings settings = beans.getBean(SecretsSettings.class);
        if (ids != null) {
            sources.addFile(ids);
        }
        if (hasTables) {
            sources.addRecords(beans.getBean(RecoveryRepository.class));
        }
        sources.addSecrets(
                beans.getBean(SecretManagerClient.class), settings.project(), settings.prefix(), true, ids != null);
        beans.getBeanProvider(MirrorProject.class)
                .ifAvailable(mirror ->
                        sources.addSecrets(mirror.secrets(), mirror.id(), settings.prefix(), false, ids != null));
    }

    /** Where Google refuses everybody, every enterprise would look lost. */
    private void requireAnswers() {
        SecretManagerClient secrets = beans.getBean(SecretManagerClient.class);
        var nothing = new SecretVersion(secrets.secretOf(new EnterpriseId("recover-" + UUID.randomUUID())), 1);
        Mono.when(
                        beans.getBean(PlayEmmClient.class).list("example.com").flatMap(Outcome::orError),
                        secrets.access(nothing)
                                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                                .flatMap(Outcome::orError))
                .retryWhen(patiently())
                .block();
    }
}
