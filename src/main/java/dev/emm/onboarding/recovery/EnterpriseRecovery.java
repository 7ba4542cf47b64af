package dev.emm.onboarding.recovery;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.Findings;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.KeyAction.ActionKind;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.WorkTiming;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Runs the reconciler for one enterprise whose record may be lost or out of date. It sends nothing to Google that cannot
 * be undone, and writes by optimistic locking, so it is safe beside replicas and may be repeated at any point.
 */
@Component
public class EnterpriseRecovery {

    public enum Mode {
        REAL,
        DRY_RUN,
        /** A dry run on a database that has no tables. */
        DRY_RUN_WITHOUT_RECORDS
    }

    private static final Settlement NOT_OURS = Settlement.needsAPerson(
            "Its secret lacks the label managed-by=emm-onboarding, or is marked with another prefix."
                    + " Label it if it is yours, and run this again.");

    private final EnterpriseRepository enterprises;
    private final Database database;
    private final VersionInventory inventory;
    private final Reconciler reconciler;
    private final EnrollmentProber enrollment;
    private final Duration quiet;

    EnterpriseRecovery(
            EnterpriseRepository enterprises,
            Database database,
            VersionInventory inventory,
            Reconciler reconciler,
            EnrollmentProber enrollment,
            WorkTiming timing) {
        this.enterprises = enterprises;
        this.database = database;
        this.inventory = inventory;
        this.reconciler = reconciler;
        this.enrollment = enrollment;
        this.quiet = timing.quiet();
    }

    /** If a replica changes the record meanwhile, it decides again. */
    public Mono<Settlement> settle(RecoveryTarget target, Mode mode) {
        Mono<Enterprise> record = mode == Mode.DRY_RUN_WITHOUT_RECORDS ? Mono.empty() : enterprises.find(target.id());
        // A request from the lost time may still land.
        return record.delayUntil(
                        found -> mode == Mode.REAL ? enterprises.extendQuietPeriod(found.id(), quiet) : Mono.empty())
                .map(found -> new Run(target, found, true, mode))
                .switchIfEmpty(database.now()
                        .map(now -> new Run(
                                target, Enterprise.blank(new Profile(target.id(), null, null), now), false, mode)))
                .flatMap(Run::settle)
                .repeatWhenEmpty(Function.identity());
    }

    /** One attempt, on the record as it was read. Its result is empty if another write came first. */
    private final class Run {

        private final RecoveryTarget target;
        private final Enterprise enterprise;
        private final boolean recorded;
        private final Mode mode;

        Run(RecoveryTarget target, Enterprise enterprise, boolean recorded, Mode mode) {
            this.target = target;
            this.enterprise = enterprise;
            this.recorded = recorded;
            this.mode = mode;
        }

        Mono<Settlement> settle() {
            return inventory.isForeign(enterprise) ? takeOver() : inOwnSecret(this::report);
        }

        private Mono<Settlement> inOwnSecret(BiFunction<Findings, KeyAction, Mono<Settlement>> otherwise) {
            return inventory
                    .surveyOwn(enterprise, target.listed())
                    .map(own -> reconcile(own, otherwise))
                    .defaultIfEmpty(Mono.just(NOT_OURS))
                    .flatMap(Function.identity());
        }

        private Mono<Settlement> reconcile(
                SecretSurvey survey, BiFunction<Findings, KeyAction, Mono<Settlement>> otherwise) {
            return reconciler
                    .gather(enterprise, Trigger.RECOVER, target.account(), survey)
                    .flatMap(found -> reconciler
                            .decide(found)
                            .flatMap(action ->
                                    action.changesKey() ? changeKey(found, action) : otherwise.apply(found, action)));
        }

        /** The record names a secret under another project or prefix, and refuses every change until it names its own. */
        private Mono<Settlement> takeOver() {
            SecretVersion named = enterprise.requireAccount().secretVersion();
            SecretSurvey foreign = inventory.survey(named);
            return foreign.version(named.number())
                    .flatMap(version -> version.is(VersionContent.Availability.DISABLED)
                            ? Mono.just(Settlement.needsAPerson(
                                    "%s is disabled, so its key cannot be copied. Enable it, and run this again."
                                            .formatted(named)))
                            : inOwnSecret((own, nothing) ->
                                    reconcile(foreign, (found, action) -> copyAsItIs(found, foreign))));
        }

        /** Even a dead key is copied, so that an import or a DELETE can follow. */
        private Mono<Settlement> copyAsItIs(Findings found, SecretSurvey foreign) {
            return reconciler
                    .checkRecordedKey(found)
                    .flatMap(facts -> facts.recorded() == null
                            ? giveUpKey(foreign)
                            : changeKey(found, new KeyAction(ActionKind.MOVE, List.of(facts.recorded()))));
        }

        /** The record names the own secret from now on. A denial may be a missing role, so that needs the operator's word. */
        private Mono<Settlement> giveUpKey(SecretSurvey foreign) {
            if (foreign.wasDenied() && target.account() == null) {
                return Mono.just(
                        Settlement.needsAPerson(
                                "Access to %s is denied. Grant it, and run this again.".formatted(foreign.secret())
                                        + " If that project is lost, run this with --ids, and a file that gives the id and the account email."));
            }
            ServiceAccount key = enterprise.requireAccount();
            var own = new SecretVersion(
                    inventory.secretOf(enterprise), key.secretVersion().number());
            return save(Mono.just(enterprise.moveKey(key.storedAt(own))))
                    .map(saved -> Settlement.needsAPerson(RecoveryAdvice.KEY_IS_GONE));
        }

        /** A key that was only moved, or is still parked, may need more. So the record is then settled once more. */
        private Mono<Settlement> changeKey(Findings found, KeyAction action) {
            var done = new Settlement(Settlement.Ending.RECOVERED, RecoveryAdvice.describe(found, action));
            Mono<Change> change = Mono.defer(() -> reconciler.act(found, action, SendGuard.NONE))
                    .retryWhen(ProblemException.retryPlannedWaits())
                    .map(it -> withWork(it, found, action));
            return save(change)
                    .delayUntil(this::copyToOwnMirror)
                    .flatMap(saved -> mode != Mode.REAL
                                    || (saved.state() == State.BOUND
                                            && action.key().isAuthorized())
                            ? Mono.just(done)
                            : EnterpriseRecovery.this
                                    .settle(target, mode)
                                    .map(next -> next.ending() == Settlement.Ending.UNTOUCHED ? done : next));
        }

        /** The copy of a key that has come from another prefix lies under that prefix. */
        private Mono<Void> copyToOwnMirror(Enterprise saved) {
            return (mode == Mode.REAL
                            && inventory.isForeign(enterprise)
                            && saved.stamp().mirrored() != null)
                    ? enterprises.requestCopy(saved.id())
                    : Mono.empty();
        }

        private Mono<Enterprise> save(Mono<Change> change) {
            return mode == Mode.REAL
                    ? change.flatMap(it -> recorded ? enterprises.save(it) : enterprises.add(it, quiet))
                    : Mono.just(enterprise);
        }

        /** Accepted work stays, unless it is an offboarding or blocked work that an adoption has overtaken. A replica does the rest. */
        private Change withWork(Change change, Findings found, KeyAction action) {
            Enterprise after = change.result();
            boolean overtaken = action.is(ActionKind.ADOPT) && (enterprise.isOffboarded() || !enterprise.isWorking());
            if (after.state() != State.BOUND || !(enterprise.isAtRest() || overtaken)) {
                return change;
            }
            boolean buried = after.requireAccount().secretVersion().number()
                    < found.newest().number();
            return buried || after.keysToDelete().isPresent() || after.binding().enrolledAnew()
                    ? change.start(Origin.system(), Goal.LATEST_RESTORED, Map.of())
                    : change.withoutWork(Origin.system());
        }

        /** The master account is asked only if its answer could change the advice. */
        private Mono<Settlement> report(Findings found, KeyAction action) {
            var advice = new RecoveryAdvice(found, action, recorded);
            return (advice.dependsOnMaster() ? enrollment.lookFor(enterprise) : Mono.just(EnrollmentStatus.UNKNOWN))
                    .map(master ->
                            advice.given(master).map(Settlement::needsAPerson).orElse(Settlement.UNTOUCHED));
        }
    }
}
