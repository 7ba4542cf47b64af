package dev.emm.onboarding.core.work;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** All workflows, by their goals. */
@Component
public class Workflows {

    private final List<Workflow> all;
    private final Map<Goal, Workflow> byGoal = new EnumMap<>(Goal.class);

    Workflows(List<Workflow> all) {
        this.all = all;
        all.forEach(workflow -> workflow.goals().forEach(goal -> byGoal.put(goal, workflow)));
    }

    /** The enterprise as other work would find it. Every change that replaces work starts from this, so no debt is lost. */
    public Enterprise handOver(Enterprise enterprise) {
        return enterprise.isAtRest()
                ? enterprise
                : enterprise
                        .stay()
                        .withLedger(it -> of(enterprise).ledgerIfReplaced(enterprise))
                        .result();
    }

    /** The change that makes a restored enterprise's work safe to go on with, if it needs one. */
    public Optional<Change> afterRestore(Enterprise enterprise) {
        return enterprise.isWorking() ? of(enterprise).afterRestore(enterprise) : Optional.empty();
    }

    Mono<Change> step(Job job) {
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
