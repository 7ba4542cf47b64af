package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.problem.Problem;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What one commit does to an enterprise: its state, its events and the next due time of its work, together. A change
 * starts from a transition of {@link Enterprise}, is completed by one thread, and is then saved.
 */
public final class Change {

    /** @param from absent, like {@code to}, if the state stays */
    record NewEvent(
            EventType type, @Nullable State from, @Nullable State to) {}

    /** The marks that let a change past the database's guard, where it leaves the ordinary order. */
    enum Shortcut {
        IMPORT,
        ENROLMENT,
        PROOF
    }

    final Enterprise before;
    final List<NewEvent> events = new ArrayList<>(2);
    String actor;

    @Nullable
    Shortcut shortcut;

    @Nullable
    WorkOutcome replaced;

    private Profile profile;
    private State state;
    private @Nullable ServiceAccount account;
    private boolean mayBeBound;
    private Ledger ledger;
    private @Nullable String readBy;
    private @Nullable Work work;
    private @Nullable Health health;

    Change(Enterprise before) {
        this.before = before;
        this.profile = before.profile();
        this.state = before.state();
        this.account = before.account();
        this.mayBeBound = before.mayBeBound();
        this.ledger = before.ledger();
        this.readBy = before.readBy();
        this.work = before.work();
        this.health = before.health();
        this.actor = work == null ? "system" : work.origin().actor();
    }

    /** The enterprise as this change leaves it. */
    public Enterprise result() {
        return result(before.revision(), before.quietUntil(), before.readAt());
    }

    /** Replaces whatever work there was, which fences off its worker. What that work owed passes to the ledger. */
    public Change starting(Origin origin, Goal goal, Object progress) {
        actor = origin.actor();
        return followedBy(origin, goal, progress);
    }

    /** Like {@link #starting}, but this change's events still belong to the work that it ends. */
    public Change followedBy(Origin origin, Goal goal, Object progress) {
        Instant now = before.readAt();
        return replaceWork(
                new Work(origin, goal, Work.Status.RUNNING, now, 0, now, null, null, StoredJson.write(progress)));
    }

    /** Drops the work, which fences off its worker. */
    public Change withoutWork(Origin origin) {
        actor = origin.actor();
        return replaceWork(null);
    }

    /** Counts the work as done, and leaves what it still owes to the ledger. */
    public Change handingOver() {
        ledger = Obligations.inherit(ledger, work(), before.account());
        return done();
    }

    public Change noting(Object progress) {
        return toward(work().goal(), progress);
    }

    /** Hands the same work to the workflow of another goal. */
    public Change toward(Goal goal, Object progress) {
        work = work().toward(goal, progress);
        return this;
    }

    /** A step forward, after which the work goes on at a planned time. */
    public Change dueAt(Instant time) {
        work = work().scheduled(0, time, null, null);
        return this;
    }

    /** Like {@link #dueAt}, from when the enterprise was read. */
    public Change dueIn(Duration delay) {
        return dueAt(before.readAt().plus(delay));
    }

    /** Puts the work off because of a problem. The change that first calls it stalled records that. */
    public Change retryingAt(Instant time, Problem problem, Work.@Nullable Failing failing) {
        if (failing != null && failing.stalled() && !work().isStalled()) {
            events.add(new NewEvent(EventType.WORK_STALLED, null, null));
        }
        work = work().scheduled(work().attempts() + 1, time, problem, failing);
        return this;
    }

    public Change done() {
        work = work().ended(Work.Status.DONE, null);
        return this;
    }

    public Change blocked(Problem problem) {
        work = work().ended(Work.Status.BLOCKED, problem);
        return events.isEmpty() ? noteEvent(EventType.WORK_BLOCKED) : this;
    }

    public Change failed(Problem problem) {
        work = work().ended(Work.Status.FAILED, problem);
        return noteEvent(EventType.WORK_FAILED);
    }

    /** An event marks a step forward, so the back-off starts afresh. */
    public Change recording(EventType type) {
        return noteEvent(type).movingOn();
    }

    public Change mayBeBound(boolean value) {
        mayBeBound = value;
        return this;
    }

    public Change describedAs(Profile confirmed) {
        profile = confirmed;
        return this;
    }

    /** The current key has just read the enterprise. */
    public Change readAs(Profile read) {
        readBy = requireNonNull(account, "account").email();
        return describedAs(read);
    }

    /** Notes whose key a version holds, for a key that is not current. */
    public Change knowing(ServiceAccount stored) {
        return amend(it -> it.knowing(stored));
    }

    /** It is known again which account is bound. */
    public Change settlingDoubt() {
        return amend(it -> it.withBindingInDoubt(false));
    }

    /** A new enrolment has been judged to leave the record as it is. */
    public Change settlingEnrolment() {
        return settlingDoubt().amend(it -> it.withEnrolmentUnjudged(false));
    }

    /** Google lists none of the owed keys any more. */
    public Change settlingDebt() {
        return amend(it -> it.with(null));
    }

    /** Whether the same work goes straight on, so that its worker should keep the lease. */
    public boolean goesOn() {
        return replaced == null
                && work != null
                && work.status() == Work.Status.RUNNING
                && !work.dueAt().isAfter(before.readAt());
    }

    Enterprise result(long revision, Instant quietUntil, Instant now) {
        return new Enterprise(
                profile,
                state,
                account,
                mayBeBound,
                ledger,
                readBy,
                work,
                health,
                quietUntil,
                revision,
                revision == 0 ? now : before.createdAt(),
                now,
                now);
    }

    Change to(State target, EventType type) {
        return target == state ? this : move(target, type);
    }

    Change by(Shortcut mark, State target, EventType type) {
        shortcut = mark;
        return move(target, type);
    }

    Change holding(@Nullable ServiceAccount key) {
        health = Objects.equals(key, account) ? health : null;
        return storedAs(key);
    }

    /** Like {@link #holding}, for the same key, whose health stays. */
    Change storedAs(@Nullable ServiceAccount key) {
        ledger = ledger.knowing(account).knowing(key);
        account = key;
        return this;
    }

    Change proved() {
        health = new Health(Health.KeyStatus.OK, before.readAt(), null);
        return this;
    }

    Change amend(UnaryOperator<Ledger> amendment) {
        ledger = amendment.apply(ledger);
        return this;
    }

    private Change replaceWork(@Nullable Work next) {
        if (work != null) {
            replaced = WorkOutcome.of(work, next);
            ledger = work.isUnfinished() ? Obligations.inherit(ledger, work, before.account()) : ledger;
        }
        work = next;
        return this;
    }

    private Change move(State target, EventType type) {
        events.add(new NewEvent(type, state, target));
        state = target;
        return movingOn();
    }

    private Change noteEvent(EventType type) {
        events.add(new NewEvent(type, null, null));
        return this;
    }

    /** Work that has ended keeps its problem, which is its outcome. */
    private Change movingOn() {
        return work == null || work.status() != Work.Status.RUNNING ? this : dueAt(work.dueAt());
    }

    private Work work() {
        return requireNonNull(work, "work");
    }
}
