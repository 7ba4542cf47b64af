package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.keys.AdoptionRule;
import dev.emm.onboarding.core.keys.KeyAdopter;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.core.work.Workflows;
import java.util.Map;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Starts the {@link RepairWorkflow} after a check, but only if it has something to do: most checks leave no work. */
@Component
class RepairPlanner {

    private final EnterpriseRepository enterprises;
    private final Workflows workflows;
    private final WorkDispatcher dispatcher;
    private final KeyAdopter adopter;
    private final LatestKeeper latest;
    private final WorkSettings settings;

    RepairPlanner(
            EnterpriseRepository enterprises,
            Workflows workflows,
            WorkDispatcher dispatcher,
            KeyAdopter adopter,
            LatestKeeper latest,
            WorkSettings settings) {
        this.enterprises = enterprises;
        this.workflows = workflows;
        this.dispatcher = dispatcher;
        this.adopter = adopter;
        this.latest = latest;
        this.settings = settings;
    }

    /** If a request changes the record meanwhile, that request wins. */
    Mono<Void> startIfNeeded(EnterpriseId id, Origin origin) {
        return enterprises
                .get(id)
                .map(workflows::handOver)
                .filterWhen(this::needsRepair)
                .map(it ->
                        (it.isWorking() ? it.stay().done() : it.stay()).start(origin, Goal.LATEST_RESTORED, Map.of()))
                .flatMap(dispatcher::saveAndStart)
                .then();
    }

    private Mono<Boolean> needsRepair(Enterprise enterprise) {
        if (AdoptionRule.isDue(enterprise, settings.retryMax())) {
            return !enterprise.isWorking() || isInOverlap(enterprise)
                    ? adopter.search(enterprise).hasElement()
                    : Mono.just(false);
        }
        // While other work runs or is blocked, a newer version may be that work's own.
        if (enterprise.account() == null
                || enterprise.isUnhealthy()
                || enterprise.isWorking()
                || !enterprise.isFree()) {
            return Mono.just(false);
        }
        return enterprise.isAtRest() ? latest.isOnTop(enterprise.account()).map(onTop -> !onTop) : Mono.just(true);
    }

    /** Such a rotation has only a debt left, which outlasts the repair. */
    private static boolean isInOverlap(Enterprise working) {
        Work work = working.requireWork();
        return work.goal() == Goal.KEY_ROTATED
                && work.problem() == null
                && work.dueAt().isAfter(working.readAt());
    }
}
