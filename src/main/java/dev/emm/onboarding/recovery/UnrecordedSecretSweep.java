package dev.emm.onboarding.recovery;

import static com.google.common.collect.Comparators.min;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.ownership.UnrecordedSecrets;
import dev.emm.onboarding.ownership.UnrecordedSecrets.UnrecordedPage;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Recovers the enterprises that have a secret and no record, as after a failover that lost commits. One replica does
 * so in each {@code emm.health.interval}. Only a secret that is marked with this prefix counts, since an unmarked one may be a neighbour's.
 */
@Component
class UnrecordedSecretSweep implements PeriodicTask {

    private static final Logger log = LoggerFactory.getLogger(UnrecordedSecretSweep.class);
    private static final int AT_ONCE = 8;

    private final RecoveryRepository repository;
    private final UnrecordedSecrets unrecorded;
    private final SecretManagerClient secrets;
    private final EnterpriseRecovery recovery;
    private final BackgroundTasks background;
    private final WorkSettings work;
    private final Duration interval;

    UnrecordedSecretSweep(
            RecoveryRepository repository,
            UnrecordedSecrets unrecorded,
            SecretManagerClient secrets,
            EnterpriseRecovery recovery,
            BackgroundTasks background,
            WorkSettings work,
            @Value("${emm.health.interval:24h}") Duration interval) {
        this.repository = repository;
        this.unrecorded = unrecorded;
        this.secrets = secrets;
        this.recovery = recovery;
        this.background = background;
        this.work = work;
        this.interval = interval;
    }

    @Override
    public Duration period() {
        return min(interval, work.poll().multipliedBy(10));
    }

    /** A sweep that an outage or a shutdown has cut short is repeated after a twenty-fourth of the interval. */
    @Override
    public Mono<Boolean> run() {
        String ownerSecret = secrets.owners().name();
        return repository
                .beginSweep(ownerSecret, interval)
                .filter(begun -> begun)
                .flatMap(begun -> sweep())
                .filter(complete -> !complete)
                .flatMap(incomplete -> repository.advanceSweep(ownerSecret, interval.minus(interval.dividedBy(24))))
                .thenReturn(false);
    }

    /** Whether nothing is left that another attempt could settle. */
    private Mono<Boolean> sweep() {
        return unrecorded
                .in(secrets, ProblemException.retryIfUnavailable(1))
                .concatMapIterable(UnrecordedPage::secrets, 1)
                .filter(secret -> secret.marked() && !secret.hasRecord())
                .takeWhile(secret -> !background.isClosing())
                .flatMap(secret -> recover(secret.enterprise()), AT_ONCE)
                .reduce(true, Boolean::logicalAnd)
                .map(settled -> settled && !background.isClosing())
                .onErrorResume(ProblemException.class, error -> {
                    log.warn("The search for secrets that have no record is skipped. {}", error.getMessage());
                    return Mono.just(GrpcCalls.isDenial(error));
                });
    }

    private Mono<Boolean> recover(EnterpriseId id) {
        return recovery.settle(new RecoveryTarget(id, null, true), EnterpriseRecovery.Mode.REAL)
                .filter(settlement -> settlement.ending() != Settlement.Ending.UNTOUCHED)
                .doOnNext(settlement -> report(id, settlement.note()))
                .thenReturn(true)
                .doOnError(ProblemException.class, error -> report(id, error.getMessage()))
                .onErrorReturn(ProblemException.class, false);
    }

    private static void report(EnterpriseId id, @Nullable String result) {
        log.atWarn().addKeyValue("enterprise", id.value()).log("A secret was found that had no record. {}", result);
    }
}
