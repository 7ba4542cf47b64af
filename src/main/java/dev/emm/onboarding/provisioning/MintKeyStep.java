package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.AccountBinder;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Asks for a key, and decides what the main job does if Google gives none. */
@Component
class MintKeyStep {

    private final AccountBinder binder;
    private final Reconciler reconciler;

    MintKeyStep(AccountBinder binder, Reconciler reconciler) {
        this.binder = binder;
        this.reconciler = reconciler;
    }

    Mono<Change> run(Job job) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        if (progress.refusal() != null) {
            return adoptOrBlock(job, progress, progress.refusal());
        }
        State state = job.enterprise().state();
        State before = state == State.KEY_REQUESTED ? progress.fallback() : state;
        // While the request may have landed, the earlier key counts as void.
        return binder.mint(
                job,
                progress.order().keyType(),
                progress.requested(State.ENROLLED),
                progress.requested(before),
                refused -> refused.isRefusedFor(PlayEmmClient.UNREADABLE_KEY)
                        ? unreadable(job, refused)
                        : job.update()
                                .withProgress(ProvisioningProgress.of(job).refusedWith(refused.problem()))
                                .dueNow());
    }

    /** Google also refuses a key for an enterprise that is bound, whose key the secret may hold. */
    private Mono<Change> adoptOrBlock(Job job, ProvisioningProgress progress, Problem refusal) {
        Function<String, Change> block = advice ->
                job.enterprise().withdrawKeyRequest(progress.fallback()).blocked(refusal.advising(advice));
        String importIt = "If the enterprise is bound already, import its key. Otherwise ask again.";
        String enableIt =
                "If the enterprise is bound already, its key may be in %s, which is disabled. Enable that version, and ask again.";
        if (!progress.order().bind() || progress.order().replaceKey()) {
            return Mono.just(block.apply(importIt));
        }
        return reconciler
                .changeKeyOr(
                        job,
                        (found, action) -> block.apply(
                                action.is(KeyAction.ActionKind.DISABLED)
                                        ? enableIt.formatted(found.disabledVersion())
                                        : importIt))
                .map(change -> change.withProgress(ProvisioningProgress.start(progress.order())))
                .switchIfEmpty(Mono.fromSupplier(() -> block.apply(importIt)));
    }

    /** Google did mint a key, and so voided the one before. It counts as a key that never became valid. */
    private static Change unreadable(Job job, Outcome.Refused<KeyFile> outcome) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Change back = job.enterprise().withdrawKeyRequest(State.ENROLLED);
        return progress.isOnItsLastKey()
                ? back.blocked(outcome.problem().advising("Ask again, perhaps for another keyType, or import a key."))
                : job.retry(back.withProgress(progress.givingUpKey()), outcome);
    }
}
