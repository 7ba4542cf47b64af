package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.keys.AdoptionRule;
import dev.emm.onboarding.core.keys.KeyAdopter;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Mends what a check has found: it adopts a key that serves in place of one that does not, and puts the current key back
 * on top. It is work under a lease, so that it cannot cross a rotation or an import. Either of those takes its place.
 */
@Component
class RepairWorkflow implements Workflow {

    private final KeyAdopter adopter;
    private final LatestKeeper latest;
    private final WorkSettings settings;

    RepairWorkflow(KeyAdopter adopter, LatestKeeper latest, WorkSettings settings) {
        this.adopter = adopter;
        this.latest = latest;
        this.settings = settings;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.LATEST_RESTORED);
    }

    @Override
    public Mono<Change> step(Job job) {
        Enterprise enterprise = job.enterprise();
        if (!AdoptionRule.isDue(enterprise, settings.retryMax())) {
            return latest.restore(job).map(Change::done);
        }
        return job.whenQuiet(() -> adopter.search(enterprise)
                .flatMap(found -> adopter.adopt(enterprise, found, job.lease(), Enterprise::adoptBoundKey))
                .defaultIfEmpty(job.stay().done()));
    }
}
