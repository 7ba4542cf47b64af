package dev.emm.onboarding.explorer;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Draws a history from a seed. It knows no bug: it only leans toward requests and faults that have an effect. */
final class HistoryGenerator {

    private static final Step BACKUP = new Step("the database is backed up", Trial::backUp);
    private static final Step RESTORE =
            new Step("the database is restored, or lost if it has no backup", Trial::restore);
    private static final Step FAULTS_END = new Step("faults end", Troubles::end);
    private static final Step AWAIT_WORK = new Step("wait for the work", Trial::awaitWork);
    private static final Step AWAIT_REPLIES = new Step("wait for the replies", Trial::awaitReplies);
    private static final Step REPLAY = new Step("an earlier request is sent again with its key", Trial::replay);

    private final Dice dice;
    private final Opening opening;
    private final List<Step> steps = new ArrayList<>();

    private HistoryGenerator(long seed) {
        this.dice = new Dice(seed);
        this.opening = dice.chance(35) ? Opening.BOUND : dice.oneOf(Opening.values());
    }

    static History draw(long seed) {
        var generator = new HistoryGenerator(seed);
        return new History(seed, generator.opening, generator.steps(), Set.of());
    }

    private List<Step> steps() {
        steps.addAll(Troubles.switches(dice));
        steps.add(new Step("the opening", Trial::open));
        int requests = Math.min(dice.between(2, 10), dice.between(2, 12));
        int restoreAt = dice.chance(25) ? dice.between(0, requests - 1) : -1;
        int backupAt = dice.chance(70) ? dice.between(0, Math.max(0, restoreAt - 1)) : -1;
        Request previous = null;
        for (int turn = 0; turn < requests; turn++) {
            if (turn == restoreAt) {
                steps.add(RESTORE);
            }
            boolean mayHaveNoRecord = turn == restoreAt || (turn == 0 && opening == Opening.BOUND_ELSEWHERE);
            maybe(turn == 0 ? 0 : 20, FAULTS_END);
            previous = turn(mayHaveNoRecord && dice.chance(60) ? recording() : next(previous));
            if (turn == backupAt && turn < restoreAt) {
                // Before or after the wait that ends the turn, so that some backups catch work half done.
                steps.add(steps.size() - dice.between(0, 1), BACKUP);
            }
        }
        return List.copyOf(steps);
    }

    private Request turn(Request request) {
        maybe(5, Troubles.outage(dice));
        for (int faults = dice.oneOf(0, 0, 1, 1, 2, 2, 3, 4); faults > 0; faults--) {
            steps.add(Troubles.fault(dice, dice.oneOf(request.calls())));
        }
        int replica = dice.between(0, 1);
        steps.add(new Step(request.text(), trial -> trial.send(request, replica)));
        maybe(10, REPLAY);
        int millis = dice.between(0, 300);
        var pause = new Step("wait " + millis + " ms", trial -> Stage.pause(Duration.ofMillis(millis)));
        steps.add(dice.oneOf(AWAIT_WORK, AWAIT_WORK, AWAIT_WORK, AWAIT_REPLIES, pause, pause));
        return request;
    }

    private Request recording() {
        return dice.oneOf(Request.claim(), Request.adopt(dice), Request.importFile(dice));
    }

    /** Most requests do nothing to an enterprise that has ended, so an end is often followed by a way back. */
    private Request next(Request previous) {
        Request.Kind last = previous == null ? Request.Kind.OTHER : previous.kind();
        if (last == Request.Kind.FORCE && dice.chance(40)) {
            steps.add(Outsiders.ENABLES);
            return Request.adopt(dice);
        }
        if (last == Request.Kind.OFFBOARD && dice.chance(40)) {
            return Request.enrol(dice);
        }
        if (last == Request.Kind.ENROL && dice.chance(50)) {
            return Request.provision(dice);
        }
        Step outsider = Outsiders.draw(dice);
        boolean unenrolled = maybe(9, outsider) && outsider.equals(Outsiders.ADMIN_UNENROLS);
        return unenrolled && dice.chance(50) ? Request.enrol(dice) : Request.draw(dice);
    }

    private boolean maybe(int percent, Step step) {
        return dice.chance(percent) && steps.add(step);
    }
}
