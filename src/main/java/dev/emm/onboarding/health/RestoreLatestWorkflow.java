package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Puts the live key back as {@code latest}. It is work under a lease, so that it cannot cross a rotation or an import. */
@Component
class RestoreLatestWorkflow implements Workflow {

    private final KeyCustodian custodian;

    RestoreLatestWorkflow(KeyCustodian custodian) {
        this.custodian = custodian;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.LATEST_RESTORED);
    }

    @Override
    public Mono<Change> step(Job job) {
        return custodian
                .coverStrays(job.lease())
                .map(restored -> restored ? job.stay().withEvent(EventType.LATEST_RESTORED) : job.stay())
                .map(Change::done);
    }
}
