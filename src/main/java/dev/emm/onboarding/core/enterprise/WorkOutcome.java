package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.problem.Problem;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * How a piece of work stands or, if other work has taken its place, how it stood then.
 *
 * @param successorId the work that carries on toward the same goal, if this one was replaced while it ran
 */
public record WorkOutcome(
        UUID workId,
        Work.Status status,
        @Nullable Problem problem,
        @Nullable UUID successorId) {

    public static WorkOutcome of(Work work, @Nullable Work next) {
        boolean carriedOn = next != null && work.status() == Work.Status.RUNNING && next.goal() == work.goal();
        return new WorkOutcome(
                work.id(),
                work.status(),
                work.problem(),
                carriedOn ? requireNonNull(next).id() : null);
    }
}
