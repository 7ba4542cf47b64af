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
                .flatMap(proof -> proof.fold(
                        proven -> goOn(job, proven), failed -> Mono.just(UnprovedKeyPolicy.decide(job, failed))));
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
        Mono<Void> tidying = needsTidying(job) ? custodian.tidy(job.lease()) : Mono.empty();
        return tidying.then(Mono.fromSupplier(() -> job.stay().done()));
    }

    /** A secret's first version has none below it, so an untroubled onboarding is spared the calls. */
    static boolean needsTidying(Job job) {
        return ProvisioningProgress.of(job).imported()
                || job.enterprise().requireAccount().secretVersion().number() > 1;
    }
}
