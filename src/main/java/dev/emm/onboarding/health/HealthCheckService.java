package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.keys.BindingVerifier;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.TracedLog;
import dev.emm.onboarding.core.work.WorkDispatcher;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Checks a stored key by a fresh exchange, and a bound one by reading its enterprise too. */
@Component
class HealthCheckService {

    private static final Logger log = LoggerFactory.getLogger(HealthCheckService.class);

    private final EnterpriseRepository enterprises;
    private final HealthRepository health;
    private final KeyVault vault;
    private final BindingVerifier verifier;
    private final KeyCustodian custodian;
    private final WorkDispatcher dispatcher;

    HealthCheckService(
            EnterpriseRepository enterprises,
            HealthRepository health,
            KeyVault vault,
            BindingVerifier verifier,
            KeyCustodian custodian,
            WorkDispatcher dispatcher) {
        this.enterprises = enterprises;
        this.health = health;
        this.vault = vault;
        this.verifier = verifier;
        this.custodian = custodian;
        this.dispatcher = dispatcher;
    }

    /** The enterprise with the result, and with work if a stray version has taken the place of {@code latest}. */
    Mono<Enterprise> check(EnterpriseId id, Origin origin) {
        return enterprises.get(id).flatMap(enterprise -> {
            ServiceAccount key = enterprise.account();
            if (key == null || enterprise.state() == State.KEY_REQUESTED) {
                return enterprise
                        .outOfOrder("The enterprise has no stored key to check.")
                        .toError();
            }
            return vault.recheck(key)
                    .flatMap(proof -> proof.fold(
                            proven -> checkBinding(enterprise, proven).thenReturn(proven),
                            rejected ->
                                    note(enterprise, Health.KeyStatus.REJECTED).then(Mono.<Proof.Proven>empty()),
                            missing -> note(enterprise, Health.KeyStatus.SECRET_MISSING)
                                    .then(Mono.<Proof.Proven>empty())))
                    .filterWhen(proven -> needsRestoring(enterprise, proven))
                    .onErrorResume(
                            ProblemException.class,
                            error -> note(enterprise, Health.KeyStatus.UNKNOWN).then(Mono.empty()))
                    .flatMap(proven -> dispatcher.submit(id, origin, now -> restoration(now, key, origin)))
                    .switchIfEmpty(enterprises.get(id));
        });
    }

    private Mono<Void> checkBinding(Enterprise enterprise, Proof.Proven key) {
        if (enterprise.state() != State.BOUND && enterprise.bindingBasis().isEmpty()) {
            return note(enterprise, Health.KeyStatus.OK);
        }
        return verifier.verify(enterprise, key)
                .delayUntil(result ->
                        Mono.justOrEmpty(result.profile()).flatMap(profile -> health.noteRead(enterprise, profile)))
                .flatMap(result -> note(
                        enterprise,
                        switch (result.verdict()) {
                            case BOUND -> Health.KeyStatus.OK;
                            case NOT_BOUND -> Health.KeyStatus.REJECTED;
                            case UNCLEAR -> Health.KeyStatus.UNKNOWN;
                        }));
    }

    private Mono<Void> note(Enterprise checked, Health.KeyStatus status) {
        return TracedLog.log(() -> log.atLevel(status == Health.KeyStatus.OK ? Level.DEBUG : Level.WARN)
                        .addKeyValue("enterprise", checked.id().value())
                        .log("The key's health is {}.", status))
                .then(Mono.defer(() -> status == Health.KeyStatus.UNKNOWN
                        ? health.noteFailure(checked)
                        : health.noteVerdict(checked, status)));
    }

    // While other work runs or is blocked, a newer version may be that work's own.
    private Mono<Boolean> needsRestoring(Enterprise enterprise, Proof.Proven key) {
        return enterprise.isAtRest()
                ? custodian.isLatest(key).map(latest -> !latest)
                : Mono.just(isBlockedRestoration(enterprise));
    }

    private static Optional<Change> restoration(Enterprise enterprise, ServiceAccount checked, Origin origin) {
        return (enterprise.isAtRest() || isBlockedRestoration(enterprise)) && checked.equals(enterprise.account())
                ? Optional.of(enterprise.stay().start(origin, Goal.LATEST_RESTORED, Map.of()))
                : Optional.empty();
    }

    /** An operator may have cleared the version that was in its way. */
    private static boolean isBlockedRestoration(Enterprise enterprise) {
        return enterprise
                .workThatIs(Work.Status.BLOCKED)
                .filter(work -> work.goal() == Goal.LATEST_RESTORED)
                .isPresent();
    }
}
