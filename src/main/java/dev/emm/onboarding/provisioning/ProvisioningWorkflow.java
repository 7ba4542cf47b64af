package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The main job: mint and store, prove, and bind. */
@Component
class ProvisioningWorkflow implements Workflow {

    static final Set<Goal> GOALS = Set.of(Goal.KEY_VERIFIED, Goal.BOUND);

    private final MintKeyStep mintKey;
    private final BindAccountStep bindAccount;
    private final KeyVault vault;
    private final LatestKeeper latest;

    ProvisioningWorkflow(MintKeyStep mintKey, BindAccountStep bindAccount, KeyVault vault, LatestKeeper latest) {
        this.mintKey = mintKey;
        this.bindAccount = bindAccount;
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
            case BOUND -> tidy(job);
            case UNENROLLING, UNENROLLED -> throw new IllegalStateException("offboarding replaces other work");
        };
    }

    // The only way to setAccount, a repeat too, leads through here.
    private Mono<Change> prove(Job job) {
        return vault.prove(job.enterprise().requireAccount())
                .flatMap(proof -> proof.fold(proven -> goOn(job, proven), failed -> Mono.just(unproved(job, failed))));
    }

    private static Change unproved(Job job, Proof.Unproven proof) {
        Enterprise enterprise = job.enterprise();
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Rejections rejections = progress.rejections().plusOne(job.now());
        Change back = enterprise.state() == State.BINDING ? enterprise.withdrawBinding() : job.stay();
        return switch (UnprovedKeyPolicy.decide(enterprise, progress, proof, job.isOutOfPatience(rejections))) {
            case WAIT -> job.waitForKey(job.stay().withProgress(progress.with(rejections)), rejections);
            case REPLACE -> back.withProgress(progress.givingUpKey());
            case BLOCK ->
                back.blocked(proof.problem().advising("Ask again, with replaceKey for a new key, or import one."));
            case LOST ->
                job.stay()
                        .blocked(proof.problem()
                                .as(ProblemType.KEY_LOST)
                                .advising("Google may have bound its account, so no other is minted."
                                        + " Ask again, import a key, or DELETE the enterprise."));
        };
    }

    private Mono<Change> goOn(Job job, Proof.Proven proven) {
        if (job.work().goal() == Goal.BOUND) {
            return bindAccount.run(job, proven);
        }
        Mono<Void> verified = job.enterprise().state() == State.KEY_STORED
                ? job.lease().commit(job.enterprise().verifyKey())
                : Mono.empty();
        return verified.then(Mono.defer(() -> tidy(job)));
    }

    private Mono<Change> tidy(Job job) {
        return (needsTidying(job) ? latest.keepOnTop(job) : Mono.just(job.stay())).map(Change::done);
    }

    /** Only earlier trouble can have buried the key, so an untroubled onboarding is spared the call. */
    static boolean needsTidying(Job job) {
        return ProvisioningProgress.of(job).imported()
                || job.enterprise().requireAccount().secretVersion().number() > 1;
    }
}
