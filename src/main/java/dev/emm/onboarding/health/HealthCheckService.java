package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.Findings;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.KeyMirror;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.TracedLog;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.health.HealthRule.HealthVerdict;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Checks the recorded key and its copy, and starts a repair if the reconciler finds something to do. Most checks leave no work. */
@Component
class HealthCheckService {

    private static final Logger log = LoggerFactory.getLogger(HealthCheckService.class);
    private static final Duration WAIT_FOR_MIRROR = Duration.ofSeconds(2);

    private final EnterpriseRepository enterprises;
    private final HealthRepository health;
    private final Reconciler reconciler;
    private final EnrollmentProber enrollment;
    private final VersionInventory inventory;
    private final KeyMirror mirror;
    private final WorkDispatcher dispatcher;

    HealthCheckService(
            EnterpriseRepository enterprises,
            HealthRepository health,
            Reconciler reconciler,
            EnrollmentProber enrollment,
            VersionInventory inventory,
            KeyMirror mirror,
            WorkDispatcher dispatcher) {
        this.enterprises = enterprises;
        this.health = health;
        this.reconciler = reconciler;
        this.enrollment = enrollment;
        this.inventory = inventory;
        this.mirror = mirror;
        this.dispatcher = dispatcher;
    }

    Mono<Void> check(EnterpriseId id, Origin origin) {
        return enterprises
                .get(id)
                .flatMap(enterprise -> enterprise.currentKey().isEmpty()
                        ? enterprise
                                .outOfOrder("The enterprise has no stored key to check.")
                                .toError()
                        : check(enterprise, origin));
    }

    // The verdict is stored before the search for another key, so a failure of that search does not change health.
    private Mono<Void> check(Enterprise enterprise, Origin origin) {
        return reconciler
                .gather(enterprise, Trigger.CHECK)
                .delayUntil(found -> reconciler
                        .checkRecordedKey(found)
                        .flatMap(facts -> Mono.when(judge(found, facts), verifyCopy(found, facts))))
                .onErrorResume(
                        ProblemException.class,
                        error -> note(enterprise, HealthVerdict.UNKNOWN).then(Mono.empty()))
                .flatMap(found -> repair(found, origin).onErrorComplete(ProblemException.class));
    }

    private Mono<Void> judge(Findings found, KeyFacts facts) {
        Enterprise enterprise = found.enterprise();
        return Mono.justOrEmpty(facts.recorded())
                .flatMap(key -> health.noteLearned(enterprise, found.checkOf(key)))
                .then(Mono.justOrEmpty(HealthRule.ofKey(facts)))
                .map(verdict -> note(enterprise, verdict))
                .defaultIfEmpty(
                        enrollment.statusOf(enterprise).flatMap(master -> judgeFailingKey(enterprise, facts, master)))
                .flatMap(Function.identity());
    }

    /** A valid key that was never authorized gets no verdict. But it has disproved a bad one, so that must not stay. */
    private Mono<Void> judgeFailingKey(Enterprise enterprise, KeyFacts facts, EnrollmentStatus master) {
        HealthVerdict verdict = HealthRule.ofFailingKey(facts, master);
        boolean disproves =
                verdict.equals(HealthVerdict.UNKNOWN) && master != EnrollmentStatus.UNKNOWN && enterprise.isUnhealthy();
        return (disproves ? health.noteVerdict(enterprise, HealthVerdict.OK) : Mono.<Void>empty())
                .then(note(enterprise, verdict));
    }

    private Mono<Void> verifyCopy(Findings found, KeyFacts facts) {
        return Mono.justOrEmpty(facts.recorded())
                .filter(key -> !inventory.isForeign(found.enterprise()))
                .flatMap(key -> mirror.verify(
                        found.enterprise(), found.checkOf(key).key().fingerprint()))
                .take(WAIT_FOR_MIRROR)
                .onErrorComplete(ProblemException.class)
                .then();
    }

    /** If a request changes the record meanwhile, that request wins. */
    private Mono<Void> repair(Findings found, Origin origin) {
        Enterprise enterprise = found.enterprise();
        if (inventory.isForeign(enterprise) || (enterprise.isWorking() && !isInOverlap(enterprise))) {
            return Mono.empty();
        }
        // While other work runs or is blocked, a newer version may be that work's own.
        boolean needsTidying = enterprise.canBePreempted() && !(enterprise.isAtRest() && found.isOnTop());
        return reconciler
                .decide(found)
                .filter(action -> action.changesKey() || (action.is(KeyAction.ActionKind.KEEP) && needsTidying))
                .map(action -> enterprise.isWorking() ? enterprise.update().done() : enterprise.update())
                .flatMap(change -> dispatcher.saveAndStart(change.start(origin, Goal.LATEST_RESTORED, Map.of())))
                .then();
    }

    /** Such a rotation has only a deletion left, which goes on after the repair.  */
    private static boolean isInOverlap(Enterprise working) {
        Work work = working.requireWork();
        return work.goal() == Goal.KEY_ROTATED
                && work.problem() == null
                && work.dueAt().isAfter(working.readAt());
    }

    private Mono<Void> note(Enterprise checked, HealthVerdict verdict) {
        return TracedLog.log(() -> log.atLevel(verdict.equals(HealthVerdict.OK) ? Level.DEBUG : Level.WARN)
                        .addKeyValue("enterprise", checked.id().value())
                        .log(
                                "The key's health is {}{}.",
                                verdict.status(),
                                verdict.reason() == null ? "" : " (" + verdict.reason() + ")"))
                .then(Mono.defer(() -> verdict.equals(HealthVerdict.UNKNOWN)
                        ? health.noteFailure(checked)
                        : health.noteVerdict(checked, verdict)));
    }
}
