package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.calls.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** Draws a history from a seed. It knows no bug: it only leans toward requests and faults that have an effect. */
final class HistoryGenerator {

    private static final Step BACKUP = new Step("the database is backed up", Trial::backUp);
    private static final Step RESTORE =
            new Step("the database is restored, or lost if it has no backup", Trial::restore);
    private static final Step RECOVER =
            new Step("the database is restored or lost, faults end, and recover runs", Trial::restoreAndRecover);
    private static final Step RECOVER_BESIDE = new Step("recover starts, beside the replicas", Trial::startRecovery);
    private static final Step FAULTS_END = new Step("faults end", Troubles::end);
    private static final Step RETENTION = new Step("faults end, and a retention passes", Trial::passRetention);
    private static final Step AWAIT_WORK = new Step("wait for the work", Trial::awaitWork);
    private static final Step AWAIT_REPLIES = new Step("wait for the replies", Trial::awaitReplies);
    private static final Step REPLAY = new Step("an earlier request is sent again with its key", Trial::replay);

    private final Dice dice;
    private final Opening opening;
    private final List<Function<Dice, Request>> repertoire = new ArrayList<>();
    private final List<Step> steps = new ArrayList<>();

    private HistoryGenerator(long seed) {
        this.dice = new Dice(seed);
        this.opening = dice.chance(35) ? Opening.BOUND : dice.oneOf(Opening.values());
        // Swarm testing: a history that leaves some requests out goes deeper with the others than an even mix would.
        while (repertoire.isEmpty()) {
            Request.families().stream().filter(family -> dice.chance(50)).forEachOrdered(repertoire::addAll);
        }
    }

    static History draw(long seed) {
        var generator = new HistoryGenerator(seed);
        return new History(seed, generator.opening, generator.steps(), Set.of());
    }

    private List<Step> steps() {
        steps.addAll(Troubles.switches(dice));
        steps.add(new Step("the opening", Trial::open));
        int requests = Math.min(dice.between(2, 10), dice.between(2, 12));
        int restoreAt = dice.chance(40) ? dice.between(1, requests - 1) : -1;
        int backupAt = restoreAt > 0 && dice.chance(80) ? dice.between(0, restoreAt) : -1;
        Request previous = null;
        for (int turn = 0; turn < requests; turn++) {
            if (turn == backupAt) {
                // Before or after the wait that ends the last turn, so that some backups catch work half done.
                steps.add(steps.size() - (turn == 0 ? 0 : dice.between(0, 1)), BACKUP);
            }
            if (turn == restoreAt) {
                steps.add(dice.oneOf(RESTORE, RECOVER));
            }
            boolean hasNoRecord = turn == 0 ? opening == Opening.BOUND_ELSEWHERE : turn == restoreAt && backupAt < 0;
            maybe(turn == 0 ? 0 : 35, FAULTS_END);
            maybe(turn == 0 ? 0 : 5, RETENTION);
            previous = turn(hasNoRecord && dice.chance(85) ? recording() : next(previous));
        }
        return List.copyOf(steps);
    }

    private Request turn(Request request) {
        maybe(10, Troubles.outage(dice));
        maybe(6, Troubles.mirrorFault(dice));
        Method method = dice.oneOf(request.calls());
        for (int faults = dice.oneOf(0, 0, 0, 1, 1, 2, 2, 3); faults > 0; faults--) {
            // Faults that are stacked on one call meet its repeats.
            method = dice.chance(50) ? method : dice.oneOf(request.calls());
            steps.add(Troubles.fault(dice, method));
        }
        int replica = dice.between(0, 1);
        steps.add(new Step(request.text(), trial -> trial.send(request, replica)));
        maybe(10, REPLAY);
        maybe(6, RECOVER_BESIDE);
        int millis = dice.between(0, 300);
        var pause = new Step("wait " + millis + " ms", trial -> Stage.pause(Duration.ofMillis(millis)));
        steps.add(dice.oneOf(AWAIT_WORK, AWAIT_WORK, AWAIT_WORK, AWAIT_REPLIES, pause, pause));
        return request;
    }

    private Request recording() {
        return dice.oneOf(Request.claim(), Request.claim(), Request.adopt(dice), Request.importFile(dice));
    }

    /** Most requests do nothing to an enterprise that has ended, so an end is often followed by a way back. Other acts have their likely sequels too. */
    private Request next(Request previous) {
        Request.Kind last = previous == null ? Request.Kind.OTHER : previous.kind();
        if (last == Request.Kind.FORCE && dice.chance(40)) {
            steps.add(Outsiders.ENABLES);
            return Request.adopt(dice);
        }
        if ((last == Request.Kind.OFFBOARD || last == Request.Kind.FORCE) && dice.chance(50)) {
            maybe(35, Outsiders.ERASES);
            return Request.enroll(dice);
        }
        if (last == Request.Kind.ENROLL && dice.chance(60)) {
            return returning();
        }
        maybe(5, Outsiders.drawLoss(dice));
        // People keep copies of key files, and a rotation does not tell them.
        if (previous != null && previous.calls().contains(Method.INSERT_KEY) && dice.chance(30)) {
            return Request.importOldFile(dice);
        }
        Step outsider = Outsiders.draw(dice);
        boolean acted = maybe(14, outsider);
        if (acted && outsider.equals(Outsiders.ADMIN_UNENROLLS) && dice.chance(50)) {
            return Request.enroll(dice);
        }
        return acted && outsider.equals(Outsiders.STORES_KEY) && dice.chance(50)
                ? Request.adopt(dice)
                : dice.oneOf(repertoire).apply(dice);
    }

    /** A customer that has enrolled again gets a new key, or comes back with the one that it had. */
    private Request returning() {
        if (dice.chance(80)) {
            return Request.provision(dice);
        }
        return maybe(50, Outsiders.ENABLES) ? Request.adopt(dice) : Request.importOldFile(dice);
    }

    private boolean maybe(int percent, Step step) {
        return dice.chance(percent) && steps.add(step);
    }
}
