package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.problem.Problem;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Accepted work on an enterprise. It is durable: any replica can go on from what is here.
 *
 * @param attempts how often the current step has been put off
 * @param problem why it waits, is blocked or has failed
 * @param failing how long its step has been failing, if it has
 * @param progress what its workflow must remember, as JSON. It never holds a key.
 */
public record Work(
        Origin origin,
        Goal goal,
        Status status,
        Instant startedAt,
        int attempts,
        Instant dueAt,
        @Nullable Problem problem,
        @Nullable Failing failing,
        String progress) {

    public enum Status {
        RUNNING,
        /** It cannot go on until a caller acts. */
        BLOCKED,
        DONE,
        /** It was refused, and has left the enterprise at rest as it was. */
        FAILED
    }

    /** A run of failures. It has stalled once it has lasted {@code emm.work.stall-after}. */
    public record Failing(Instant since, boolean stalled) {}

    static Work start(Origin origin, Goal goal, Object progress, Instant now) {
        return new Work(origin, goal, Status.RUNNING, now, 0, now, null, null, StoredJson.write(progress));
    }

    public UUID id() {
        return origin.requestId();
    }

    public boolean isStalled() {
        return failing != null && failing.stalled();
    }

    public <P> P progress(Class<P> type) {
        return StoredJson.read(progress, type);
    }

    Work toward(Goal newGoal, Object newProgress) {
        return new Work(
                origin, newGoal, status, startedAt, attempts, dueAt, problem, failing, StoredJson.write(newProgress));
    }

    Work scheduled(int newAttempts, Instant newDueAt, @Nullable Problem reason, @Nullable Failing stillFailing) {
        return new Work(origin, goal, status, startedAt, newAttempts, newDueAt, reason, stillFailing, progress);
    }

    Work ended(Status ending, @Nullable Problem reason) {
        return new Work(origin, goal, ending, startedAt, attempts, dueAt, reason, null, progress);
    }
}
