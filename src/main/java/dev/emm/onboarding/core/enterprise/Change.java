package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.Problem;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one commit does to an enterprise: its state, its events and the next due time of its work, together. A change
 * starts from a transition of {@link Enterprise}. It is immutable, and each method gives a new one.
 */
public final class Change {

    /**
     * @param from absent, like {@code to}, if the state stays
     * @param keyId absent if the event is about the current key
     */
    record NewEvent(
            EventType type,
            @Nullable State from,
            @Nullable State to,
            @Nullable String keyId) {

        NewEvent fromNothing() {
            return new NewEvent(type, null, to, keyId);
        }
    }

    /** The marks that let a change past the database's guard, where it leaves the ordinary order. The guard knows them by these names. */
    enum Shortcut {
        IMPORT,
        ENROLMENT,
        PROOF
    }

    final Enterprise before;
    final @Nullable Shortcut shortcut;
    final @Nullable WorkOutcome replaced;

    private final Enterprise after;
    private final List<NewEvent> events;
    private final @Nullable String actor;

    Change(Enterprise before) {
        this(before, before, List.of(), null, null, null);
    }

    private Change(
            Enterprise before,
            Enterprise after,
            List<NewEvent> events,
            @Nullable String actor,
            @Nullable Shortcut shortcut,
            @Nullable WorkOutcome replaced) {
        this.before = before;
        this.after = after;
        this.events = events;
        this.actor = actor;
        this.shortcut = shortcut;
        this.replaced = replaced;
    }

    /** The enterprise as this change leaves it. */
    public Enterprise result() {
        return after;
    }

    /** Starts work in place of whatever there was, which fences off that work's worker. */
    public Change start(Origin origin, Goal goal, Object progress) {
        return by(origin.actor()).followedBy(origin, goal, progress);
    }

    /** Like {@link #start}, but this change's events still belong to the work that it ends. */
    public Change followedBy(Origin origin, Goal goal, Object progress) {
        return replaceWork(Work.start(origin, goal, progress, before.readAt()));
    }

    /** Drops the work, which fences off its worker. */
    public Change withoutWork(Origin origin) {
        return by(origin.actor()).replaceWork(null);
    }

    public Change withProgress(Object progress) {
        return editWork(work -> work.toward(work.goal(), progress));
    }

    /** Hands the same work to the workflow of another goal. */
    public Change toward(Goal goal, Object progress) {
        return editWork(work -> work.toward(goal, progress));
    }

    /** A step forward, after which the work goes on at a planned time. */
    public Change dueAt(Instant time) {
        return editWork(work -> work.scheduled(0, time, null, null));
    }

    /** A step forward, after which the work goes straight on. */
    public Change dueNow() {
        return dueAt(before.readAt());
    }

    /** Puts the work off because of a problem. */
    public Change retryAt(Instant time, Problem problem, Work.@Nullable Failing failing) {
        return editWork(work -> work.scheduled(work.attempts() + 1, time, problem, failing));
    }

    public Change done() {
        return editWork(work -> work.ended(Work.Status.DONE, null));
    }

    public Change blocked(Problem problem) {
        return editWork(work -> work.ended(Work.Status.BLOCKED, problem));
    }

    public Change failed(Problem problem) {
        return editWork(work -> work.ended(Work.Status.FAILED, problem)).withEvent(EventType.WORK_FAILED);
    }

    public Change withEvent(EventType type) {
        return with(new NewEvent(type, null, null, null));
    }

    /** Gives up the pending deletions. An event names each key, since it stays live. */
    public Change keepOldKeys() {
        Set<String> kept =
                after.keysToDelete().map(KnownKeys.KeysToDelete::keyIds).orElse(Set.of());
        Change change = withKnownKeys(it -> it.withNothingToDelete().withReplaced(kept));
        for (String keyId : kept) {
            change = change.with(new NewEvent(EventType.OLD_KEY_KEPT, null, null, keyId));
        }
        return change;
    }

    public Change withKnownKeys(UnaryOperator<KnownKeys> amendment) {
        return edit(it -> it.knownKeys = amendment.apply(it.knownKeys));
    }

    public Change withBinding(UnaryOperator<Binding> amendment) {
        return edit(it -> it.binding = amendment.apply(it.binding));
    }

    public Change describedAs(Profile confirmed) {
        return edit(it -> it.profile = confirmed);
    }

    /** The current key has just been authorized. The profile is the one that it got, if it got one. */
    public Change authorized(@Nullable Profile profile) {
        return describedAs(requireNonNullElse(profile, after.profile()))
                .edit(it -> it.authorizedAccount = after.requireAccount().email());
    }

    /** The current key is valid, and nothing shows whether its account is bound. */
    public Change inconclusive() {
        return edit(it -> it.health = new Health(Health.KeyStatus.OK, null, before.readAt(), before.readAt()));
    }

    public Change healthy() {
        return edit(Draft::markHealthy);
    }

    /** Whether the same work goes straight on, so that its worker should keep the lease. */
    public boolean goesOn() {
        return replaced == null
                && after.workThatIs(Work.Status.RUNNING)
                        .filter(work -> !work.dueAt().isAfter(before.readAt()))
                        .isPresent();
    }

    /** Work that blocks or stalls is an event too, unless another event tells why. */
    List<NewEvent> events() {
        if (events.isEmpty() && begins(work -> work.status() == Work.Status.BLOCKED)) {
            return withEvent(EventType.WORK_BLOCKED).events;
        }
        return begins(Work::isStalled) ? withEvent(EventType.WORK_STALLED).events : events;
    }

    String actor() {
        Work work = before.work();
        return requireNonNullElse(
                actor, work == null ? Origin.SYSTEM : work.origin().actor());
    }

    Change edit(Consumer<Draft> edit) {
        return new Change(before, Draft.edit(after, edit), events, actor, shortcut, replaced);
    }

    Change to(State target, EventType type) {
        return target == after.state() ? this : move(target, type);
    }

    Change to(State target, EventType type, Shortcut mark) {
        return new Change(before, after, events, actor, mark, replaced).move(target, type);
    }

    Change by(String name) {
        return new Change(before, after, events, requireNonNullElse(actor, name), shortcut, replaced);
    }

    /** A new state is a step forward, so the back-off starts afresh. */
    private Change move(State target, EventType type) {
        Change moved = with(new NewEvent(type, after.state(), target, null)).edit(it -> it.state = target);
        return after.isWorking() ? moved.dueNow() : moved;
    }

    private Change with(NewEvent event) {
        List<NewEvent> all = Stream.concat(events.stream(), Stream.of(event)).toList();
        return new Change(before, after, all, actor, shortcut, replaced);
    }

    private Change editWork(UnaryOperator<Work> edit) {
        return edit(it -> it.work = edit.apply(after.requireWork()));
    }

    private Change replaceWork(@Nullable Work next) {
        Work last = after.work();
        return new Change(before, after, events, actor, shortcut, last == null ? null : WorkOutcome.of(last, next))
                .edit(it -> it.work = next);
    }

    private boolean begins(Predicate<Work> condition) {
        return Optional.ofNullable(after.work()).filter(condition).isPresent()
                && Optional.ofNullable(before.work()).filter(condition).isEmpty();
    }
}
