package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.problem.Problem;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What one commit does to an enterprise: its state, its event and the next due time of its work, together. A change
 * starts from a transition of {@link Enterprise}, is completed by one thread, and is then saved.
 */
public final class Change {

    final Enterprise before;
    Profile profile;
    State state;

    @Nullable
    ServiceAccount account;

    boolean mayBeBound;

    @Nullable
    Work work;

    @Nullable
    Health health;

    @Nullable
    EventType event;

    String actor;

    Change(Enterprise before) {
        this.before = before;
        this.profile = before.profile();
        this.state = before.state();
        this.account = before.account();
        this.mayBeBound = before.mayBeBound();
        this.work = before.work();
        this.health = before.health();
        this.actor = work == null ? "system" : work.origin().actor();
    }

    /** Replaces whatever work there was, which fences off its worker. */
    public Change starting(Origin origin, Goal goal, Object progress) {
        Instant now = before.readAt();
        work = new Work(origin, goal, Work.Status.RUNNING, now, 0, now, null, StoredJson.write(progress));
        actor = origin.actor();
        return this;
    }

    public Change noting(Object progress) {
        return toward(work().goal(), progress);
    }

    /** Hands the same work to the workflow of another goal. */
    public Change toward(Goal goal, Object progress) {
        work = work().toward(goal, progress);
        return this;
    }

    /** Puts the work off, for a time that was planned. */
    public Change dueAt(Instant time) {
        work = work().scheduled(0, time, null);
        return this;
    }

    /** Like {@link #dueAt}, from when the enterprise was read. */
    public Change dueIn(Duration delay) {
        return dueAt(before.readAt().plus(delay));
    }

    /** Puts the work off, because of a problem. */
    public Change retryingAt(Instant time, Problem problem) {
        work = work().scheduled(work().attempts() + 1, time, problem);
        return this;
    }

    public Change done() {
        work = work().ended(Work.Status.DONE, null);
        return this;
    }

    public Change blocked(Problem problem) {
        work = work().ended(Work.Status.BLOCKED, problem);
        event = requireNonNullElse(event, EventType.WORK_BLOCKED);
        return this;
    }

    public Change failed(Problem problem) {
        work = work().ended(Work.Status.FAILED, problem);
        event = EventType.WORK_FAILED;
        return this;
    }

    public Change mayBeBound(boolean value) {
        mayBeBound = value;
        return this;
    }

    /** An event marks a step forward, so the back-off starts afresh. */
    public Change recording(EventType type) {
        event = type;
        if (work != null) {
            work = work.scheduled(0, work.dueAt(), null);
        }
        return this;
    }

    /** Whether the work goes straight on, so that its worker should keep the lease. */
    public boolean goesOn() {
        return work != null
                && work.status() == Work.Status.RUNNING
                && !work.dueAt().isAfter(before.readAt());
    }

    Change to(State target, EventType type) {
        boolean moves = target != state;
        state = target;
        return moves ? recording(type) : this;
    }

    Change holding(@Nullable ServiceAccount key) {
        health = Objects.equals(key, account) ? health : null;
        account = key;
        return this;
    }

    Change proved() {
        health = new Health(Health.Status.OK, before.readAt());
        return this;
    }

    Change afresh(Profile confirmed, Origin origin) {
        profile = confirmed;
        actor = origin.actor();
        work = null;
        return this;
    }

    /** The mark that lets this change past the database's guard, if it leaves the ordinary order. */
    @Nullable
    String shortcut() {
        if (event == EventType.KEY_IMPORTED) {
            return "IMPORT";
        }
        return event == EventType.REENROLLED ? "ENROLMENT" : null;
    }

    private Work work() {
        return requireNonNull(work, "work");
    }
}
