package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Binding;
import dev.emm.onboarding.core.enterprise.BindingEvidence;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.AccountBinder;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import dev.emm.onboarding.provisioning.ProvisioningProgress;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Takes an imported key from Secret Manager to being the current one, or gives it up. */
@Component
class ImportWorkflow implements Workflow {

    private static final Problem INTERRUPTED =
            ProblemType.UNAVAILABLE.because("The import was interrupted before its key was stored. Send it again.");

    private static final Problem NO_LONGER_BOUND = ProblemType.GOOGLE_REFUSED.because(
            "The key's account is no longer authorized for this enterprise, so it is not the bound one.");

    private final KeyVault vault;
    private final KeyProber prober;
    private final LatestKeeper latest;
    private final AccountClaims claims;
    private final AccountBinder binder;
    private final Reconciler reconciler;

    ImportWorkflow(
            KeyVault vault,
            KeyProber prober,
            LatestKeeper latest,
            AccountClaims claims,
            AccountBinder binder,
            Reconciler reconciler) {
        this.vault = vault;
        this.prober = prober;
        this.latest = latest;
        this.claims = claims;
        this.binder = binder;
        this.reconciler = reconciler;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.KEY_IMPORTED);
    }

    @Override
    public Mono<Change> step(Job job) {
        ImportProgress progress = ImportProgress.of(job.work());
        return switch (progress.phase()) {
            case STORE -> job.whenQuiet(() -> undo(job, progress.undoing(INTERRUPTED)));
            // A late request of earlier work could void this key, bind another account or bury this version.
            case SWITCH -> job.whenQuiet(() -> prove(job, progress));
            case REBIND -> prove(job, progress);
            case TIDY -> latest.keepOnTop(job).map(Change::done);
            case UNDO -> job.whenQuiet(() -> undo(job, progress));
        };
    }

    private Mono<Change> prove(Job job, ImportProgress progress) {
        return vault.proveCandidate(job.enterprise(), requireNonNull(progress.candidate()))
                .flatMap(proof -> proof.fold(
                        proven -> claims.claim(job, proven.account().email())
                                .flatMap(ours -> ours
                                        ? take(job, progress, proven)
                                        : Mono.just(job.update()
                                                .withProgress(progress.undoing(EnterpriseRepository.accountTaken())))),
                        rejected -> Mono.just(rejected(job, progress, rejected)),
                        missing -> Mono.just(job.update().withProgress(progress.undoing(missing.problem())))));
    }

    private Mono<Change> take(Job job, ImportProgress progress, Proof.Proven proof) {
        Enterprise enterprise = job.enterprise();
        ServiceAccount key = proof.account();
        if (progress.alreadyBound()) {
            // It asks again, since a late setAccount or unenroll may have landed in the quiet period.
            return prober.authorization(job.id(), proof)
                    .map(check -> check.isAuthorized()
                            ? switched(
                                    enterprise
                                            .importBoundKey(key, BindingEvidence.READ)
                                            .authorized(check.profile()),
                                    progress)
                            : notAuthorized(job, progress, key));
        }
        if (enterprise.state() == State.BOUND) {
            return binder.bind(
                    job,
                    proof,
                    progress.rebinding(),
                    bound -> switched(bound, progress),
                    refusal -> job.update().withProgress(progress.undoing(refusal)));
        }
        return Mono.just(enterprise.importKey(key).toward(Goal.BOUND, ProvisioningProgress.toBind(key)));
    }

    /** A copy of the recorded key need only be valid, since it changes no binding. */
    private static Change notAuthorized(Job job, ImportProgress progress, ServiceAccount key) {
        Enterprise enterprise = job.enterprise();
        return enterprise.state() == State.BOUND && enterprise.requireAccount().isSameKeyAs(key)
                ? enterprise.moveKey(key).withProgress(progress.switched())
                : job.update().withProgress(progress.undoing(NO_LONGER_BOUND));
    }

    private static Change switched(Change bound, ImportProgress progress) {
        return (progress.keepsOldKeys() ? bound.keepOldKeys() : bound).withProgress(progress.switched());
    }

    private static Change rejected(Job job, ImportProgress progress, Proof.Rejected proof) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return !job.isOutOfPatience(rejections)
                ? job.waitForKey(job.update().withProgress(progress.with(rejections)), rejections)
                : job.update().withProgress(progress.undoing(proof.problem()));
    }

    private Mono<Change> undo(Job job, ImportProgress progress) {
        Problem reason = requireNonNull(progress.refusal());
        if (job.enterprise().state() == State.BOUND
                && job.enterprise().binding().inDoubt()) {
            return reconciler.changeKeyOr(
                    job,
                    (found, action) -> action.is(KeyAction.ActionKind.KEEP)
                            ? job.update().withBinding(Binding::withoutDoubt).dueNow()
                            : job.update()
                                    .blocked(
                                            reason.advising(
                                                    "It is not known which account Google has bound, so the current key stays."
                                                            + " Import the right one, or adopt it with an empty body and alreadyBound=true.")));
        }
        // The work that the import displaced is still unfinished. A bound enterprise's pending deletions have their own
        // follow-up.
        boolean canRest = switch (job.enterprise().state()) {
            case BOUND -> true;
            case ENROLLED, KEY_VERIFIED, UNENROLLED -> !progress.displacedWork();
            case KEY_REQUESTED, KEY_STORED, BINDING, UNENROLLING -> false;
        };
        return latest.keepOnTop(job).map(it -> canRest ? it.failed(reason) : it.blocked(reason));
    }
}
