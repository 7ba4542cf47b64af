package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.AccountBinder;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The main job: mint and store, prove, and bind. */
@Component
class ProvisioningWorkflow implements Workflow {

    static final Set<Goal> GOALS = Set.of(Goal.KEY_VERIFIED, Goal.BOUND);

    private final MintKeyStep mintKey;
    private final AccountBinder binder;
    private final Reconciler reconciler;
    private final KeyVault vault;
    private final LatestKeeper latest;
    private final Timer timeToBind;

    ProvisioningWorkflow(
            MintKeyStep mintKey,
            AccountBinder binder,
            Reconciler reconciler,
            KeyVault vault,
            LatestKeeper latest,
            MeterRegistry meters) {
        this.mintKey = mintKey;
        this.binder = binder;
        this.reconciler = reconciler;
        this.timeToBind = Timer.builder("emm.time.to.bind")
                .description("From accepting a request until its enterprise is bound")
                .register(meters);
        this.vault = vault;
        this.latest = latest;
    }

    @Override
    public Set<Goal> goals() {
        return GOALS;
    }

    @Override
    public Mono<Change> step(Job job) {
        return switch (job.enterprise().state()) {
            case ENROLLED, KEY_REQUESTED -> mintKey.run(job);
            case KEY_STORED, KEY_VERIFIED, BINDING ->
                ProvisioningProgress.of(job).wantsNewKey() ? mintKey.run(job) : prove(job);
            case BOUND ->
                job.enterprise().isBindingInferred() && job.work().goal() == Goal.BOUND ? prove(job) : tidy(job);
            case UNENROLLING, UNENROLLED -> throw new IllegalStateException("offboarding replaces other work");
        };
    }

    private Mono<Change> prove(Job job) {
        return vault.prove(job.enterprise().requireAccount())
                .flatMap(proof -> proof.fold(proven -> goOn(job, proven), failed -> unproved(job, failed)));
    }

    /** The key may lie elsewhere, or a late request may have replaced it with one that is bound by now. */
    private Mono<Change> unproved(Job job, Proof.Unproven proof) {
        return job.enterprise().mayBeBound() || proof instanceof Proof.Missing
                ? reconciler.changeKeyOr(job, (found, action) -> withoutOtherKey(job, proof))
                : Mono.just(withoutOtherKey(job, proof));
    }

    private static Change withoutOtherKey(Job job, Proof.Unproven proof) {
        Enterprise enterprise = job.enterprise();
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Rejections rejections = progress.rejections().plusOne(job.now());
        Change back = enterprise.withdrawBinding();
        return switch (UnprovedKeyPolicy.decide(enterprise, progress, proof, job.isOutOfPatience(rejections))) {
            case WAIT -> job.waitForKey(job.update().withProgress(progress.with(rejections)), rejections);
            case REPLACE -> back.withProgress(progress.givingUpKey());
            case BLOCK ->
                back.blocked(proof.problem().advising("Ask again, with replaceKey for a new key, or import one."));
            case LOST ->
                job.update()
                        .blocked(proof.problem()
                                .as(ProblemType.KEY_LOST)
                                .advising("Google may have bound its account, so no other is minted."
                                        + " Ask again, import a key, or DELETE the enterprise."));
        };
    }

    private Mono<Change> goOn(Job job, Proof.Proven proven) {
        if (job.work().goal() == Goal.BOUND) {
            return bind(job, proven);
        }
        Mono<Void> verified = job.enterprise().state() == State.KEY_STORED
                ? job.lease().commit(job.enterprise().verifyKey())
                : Mono.empty();
        return verified.then(Mono.defer(() -> tidy(job)));
    }

    private Mono<Change> bind(Job job, Proof.Proven proven) {

        return binder.bind(
                job,
                proven,
                ProvisioningProgress.of(job).with(Rejections.NONE),
                bound -> {
                    timeToBind.record(Duration.between(job.work().startedAt(), job.now()));
                    return needsTidying(job) ? bound : bound.done();
                },
                refusal -> job.enterprise()
                        .withdrawBinding()
                        .blocked(
                                refusal.advising(
                                        "The key is kept. Ask again; or, if an account is bound already, import its key with alreadyBound=true.")));
    }

    private Mono<Change> tidy(Job job) {
        return (needsTidying(job) ? latest.keepOnTop(job) : Mono.just(job.update())).map(Change::done);
    }

    /** Only earlier trouble can have buried the key, so an untroubled onboarding is spared the call. */
    private static boolean needsTidying(Job job) {
        return !job.enterprise().hasMintedKey()
                || job.enterprise().requireAccount().secretVersion().number() > 1;
    }
}
