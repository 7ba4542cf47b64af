package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;

/** What becomes of a stored key that fails its proof: wait for it, replace it, or block. */
final class UnprovedKeyPolicy {

    private UnprovedKeyPolicy() {}

    static Change decide(Job job, Proof.Unproven proof) {
        Enterprise enterprise = job.enterprise();
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Rejections rejections = progress.rejections().plusOne(job.now());
        // A version that is missing may come back too, and a replacement would void its key for good.
        boolean worthWaiting = proof.fold(proven -> false, rejected -> true, missing -> !enterprise.mayBeBound());
        if (worthWaiting && !job.isOutOfPatience(rejections)) {
            return job.waitForKey(job.stay().withProgress(progress.with(rejections)), rejections);
        }
        if (enterprise.mayBeBound()) {
            return job.stay()
                    .blocked(proof.problem()
                            .as(ProblemType.KEY_LOST)
                            .advising("Google may have bound its account, so no other is minted."
                                    + " Ask again, import a key, or DELETE the enterprise."));
        }
        Change back = enterprise.state() == State.BINDING ? enterprise.withdrawBinding() : job.stay();
        if (progress.imported() || progress.isOnItsLastKey()) {
            return back.blocked(proof.problem().advising("Ask again, with replaceKey for a new key, or import one."));
        }
        return back.withProgress(progress.givingUpKey());
    }
}
