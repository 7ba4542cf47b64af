package dev.emm.onboarding.core.work;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** All workflows, by their goals. */
@Component
class Workflows {

    private final List<Workflow> all;
    private final Map<Goal, Workflow> byGoal = new EnumMap<>(Goal.class);

    private final ChangeGuard guard;

    Workflows(List<Workflow> all, ChangeGuard guard) {
        this.all = all;
        this.guard = guard;
        all.forEach(workflow -> workflow.goals().forEach(goal -> byGoal.put(goal, workflow)));
    }

    Mono<Change> step(Job job) {
        guard.requireChangeable(job.enterprise());
        return of(job.enterprise()).step(job).single().map(this::withFollowUp);
    }

    private Change withFollowUp(Change change) {
        return change.result().isAtRest()
                ? all.stream()
                        .flatMap(it -> it.followUp(change).stream())
                        .findFirst()
                        .orElse(change)
                : change;
    }

    private Workflow of(Enterprise working) {
        return requireNonNull(byGoal.get(working.requireWork().goal()));
    }
}
