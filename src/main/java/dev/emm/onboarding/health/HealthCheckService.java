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

/** Checks a stored key by a fresh exchange. */
@Component
class HealthCheckService {

    private static final Logger log = LoggerFactory.getLogger(HealthCheckService.class);

    private final EnterpriseRepository enterprises;
    private final KeyVault vault;
    private final KeyCustodian custodian;
    private final WorkDispatcher dispatcher;

    HealthCheckService(
            EnterpriseRepository enterprises, KeyVault vault, KeyCustodian custodian, WorkDispatcher dispatcher) {
        this.enterprises = enterprises;
        this.vault = vault;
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
                    .singleOptional()
                    .onErrorReturn(ProblemException.class, Optional.empty())
                    .delayUntil(proof -> note(
                            id, key, proof.map(HealthCheckService::statusOf).orElse(Health.Status.UNKNOWN)))
                    .flatMap(Mono::justOrEmpty)
                    .ofType(Proof.Proven.class)
                    .filterWhen(proven -> hasStray(enterprise, proven))
                    .flatMap(proven -> dispatcher.submit(id, origin, now -> restoration(now, key, origin)))
                    .switchIfEmpty(enterprises.get(id));
        });
    }

    private Mono<Void> note(EnterpriseId id, ServiceAccount key, Health.Status status) {
        return TracedLog.log(() -> log.atLevel(status == Health.Status.OK ? Level.DEBUG : Level.WARN)
                        .addKeyValue("enterprise", id.value())
                        .log("The key's health is {}.", status))
                .then(enterprises.noteHealth(id, key.secretVersion(), status));
    }

    // While work runs or is blocked, a newer version may be that work's own.
    private Mono<Boolean> hasStray(Enterprise enterprise, Proof.Proven proven) {
        return enterprise.isAtRest()
                ? custodian.isLatest(proven).map(latest -> !latest).onErrorReturn(ProblemException.class, false)
                : Mono.just(false);
    }

    private static Optional<Change> restoration(Enterprise enterprise, ServiceAccount checked, Origin origin) {
        return enterprise.isAtRest() && checked.equals(enterprise.account())
                ? Optional.of(enterprise.stay().starting(origin, Goal.LATEST_RESTORED, Map.of()))
                : Optional.empty();
    }

    private static Health.Status statusOf(Proof proof) {
        if (proof instanceof Proof.Proven) {
            return Health.Status.OK;
        }
        return proof instanceof Proof.Rejected ? Health.Status.REJECTED : Health.Status.SECRET_MISSING;
    }
}
