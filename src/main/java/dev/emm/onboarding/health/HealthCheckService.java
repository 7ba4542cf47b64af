package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.BindingVerifier;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.TracedLog;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Checks a stored key by a fresh exchange, and a bound one by reading its enterprise too. Then it starts any repair. */
@Component
class HealthCheckService {

    private static final Logger log = LoggerFactory.getLogger(HealthCheckService.class);

    private final EnterpriseRepository enterprises;
    private final HealthRepository health;
    private final KeyVault vault;
    private final BindingVerifier verifier;
    private final RepairPlanner repairs;

    HealthCheckService(
            EnterpriseRepository enterprises,
            HealthRepository health,
            KeyVault vault,
            BindingVerifier verifier,
            RepairPlanner repairs) {
        this.enterprises = enterprises;
        this.health = health;
        this.vault = vault;
        this.verifier = verifier;
        this.repairs = repairs;
    }

    /** The enterprise with the result, and with the work of a repair if it needs one. */
    Mono<Enterprise> check(EnterpriseId id, Origin origin) {
        return enterprises
                .get(id)
                .flatMap(enterprise -> enterprise.account() == null || enterprise.state() == State.KEY_REQUESTED
                        ? enterprise
                                .outOfOrder("The enterprise has no stored key to check.")
                                .toError()
                        : check(enterprise, origin))
                .then(enterprises.get(id));
    }

    private Mono<Void> check(Enterprise enterprise, Origin origin) {
        return vault.recheck(enterprise.requireAccount())
                .flatMap(proof -> proof.fold(
                        proven -> checkBinding(enterprise, proven),
                        rejected -> Mono.just(Health.KeyStatus.REJECTED),
                        missing -> Mono.just(Health.KeyStatus.SECRET_MISSING)))
                .delayUntil(status -> note(enterprise, status))
                .flatMap(status -> repairs.startIfNeeded(enterprise.id(), origin))
                .onErrorResume(ProblemException.class, error -> note(enterprise, Health.KeyStatus.UNKNOWN));
    }

    private Mono<Health.KeyStatus> checkBinding(Enterprise enterprise, Proof.Proven key) {
        if (enterprise.state() != State.BOUND && enterprise.bindingBasis().isEmpty()) {
            return Mono.just(Health.KeyStatus.OK);
        }
        return verifier.verify(enterprise, key)
                .delayUntil(result ->
                        Mono.justOrEmpty(result.profile()).flatMap(profile -> health.noteRead(enterprise, profile)))
                .map(result -> switch (result.verdict()) {
                    case BOUND -> Health.KeyStatus.OK;
                    case NOT_BOUND -> Health.KeyStatus.REJECTED;
                    case UNCLEAR -> Health.KeyStatus.UNKNOWN;
                });
    }

    private Mono<Void> note(Enterprise checked, Health.KeyStatus status) {
        return TracedLog.log(() -> log.atLevel(status == Health.KeyStatus.OK ? Level.DEBUG : Level.WARN)
                        .addKeyValue("enterprise", checked.id().value())
                        .log("The key's health is {}.", status))
                .then(Mono.defer(() -> status == Health.KeyStatus.UNKNOWN
                        ? health.noteFailure(checked)
                        : health.noteVerdict(checked, status)));
    }
}
