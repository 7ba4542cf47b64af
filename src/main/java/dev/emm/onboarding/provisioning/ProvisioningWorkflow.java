package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The main job: mint and store, prove, bind, and clear away the keys that died on the way. */
@Component
class ProvisioningWorkflow implements Workflow {

    static final Set<Goal> GOALS = Set.of(Goal.KEY_VERIFIED, Goal.BOUND);

    private final MintKeyStep mintKey;
    private final BindAccountStep bindAccount;
    private final KeyVault vault;
    private final KeyCustodian custodian;

    ProvisioningWorkflow(MintKeyStep mintKey, BindAccountStep bindAccount, KeyVault vault, KeyCustodian custodian) {
        this.mintKey = mintKey;
        this.bindAccount = bindAccount;
        this.vault = vault;
        this.custodian = custodian;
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
                .flatMap(proof -> proof instanceof Proof.Proven proven
                        ? markVerified(job).then(Mono.defer(() -> goOn(job, proven)))
                        : Mono.just(UnprovedKeyPolicy.decide(job, (Proof.Failed) proof)));
    }

    private static Mono<Void> markVerified(Job job) {
        return job.enterprise().state() == State.KEY_STORED
                ? job.lease().commit(job.enterprise().verifyKey())
                : Mono.empty();
    }

    private Mono<Change> goOn(Job job, Proof.Proven proven) {
        return job.work().goal() == Goal.BOUND ? bindAccount.run(job, proven) : tidy(job);
    }

    private Mono<Change> tidy(Job job) {
        Mono<Void> tidying = needsTidying(job) ? custodian.tidy(job.lease()) : Mono.empty();
        return tidying.then(Mono.fromSupplier(() -> job.stay().done()));
    }

    /**
     * A minted key has voided its predecessors, if it has any. An imported one has not: until Google accepts it, an
     * older version may hold the key of an account that is bound.
     */
    static boolean needsTidying(Job job) {
        return ProvisioningProgress.of(job).imported()
                ? job.work().goal() == Goal.BOUND
                : job.enterprise().requireAccount().secretVersion().number() > 1;
    }
}
