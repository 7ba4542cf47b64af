package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** List, insert, store, prove, switch, wait out the overlap, delete the old key, destroy its version. */
@Component
class RotationWorkflow implements Workflow {

    private final InsertKeyStep insertKey;
    private final AccountKeyService keyRings;
    private final KeyVault vault;
    private final KeyCustodian custodian;
    private final RotationSettings settings;

    RotationWorkflow(
            InsertKeyStep insertKey,
            AccountKeyService keyRings,
            KeyVault vault,
            KeyCustodian custodian,
            RotationSettings settings) {
        this.insertKey = insertKey;
        this.keyRings = keyRings;
        this.vault = vault;
        this.custodian = custodian;
        this.settings = settings;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.KEY_ROTATED);
    }

    @Override
    public Mono<Change> step(Job job) {
        RotationProgress progress = RotationProgress.of(job);
        return switch (progress.phase()) {
            case INSERT -> insertKey.run(job, progress);
            case PROVE -> vault.prove(requireNonNull(progress.candidate())).map(proof -> judge(job, progress, proof));
            case RETIRE -> retire(job, progress);
            case UNDO -> job.whenQuiet(() -> undo(job, progress));
        };
    }

    private Change judge(Job job, RotationProgress progress, Proof proof) {
        ServiceAccount candidate = requireNonNull(progress.candidate());
        if (!(proof instanceof Proof.Failed failed)) {
            Change switched = job.enterprise().switchKey(candidate).noting(progress.retiring());
            return progress.immediate() ? switched : switched.dueAt(job.now().plus(settings.overlap()));
        }
        Rejections rejections = progress.rejections().plusOne(job.now());
        return proof instanceof Proof.Rejected && !job.isOutOfPatience(rejections)
                ? job.waitForKey(job.stay().noting(progress.proving(candidate, rejections)), rejections)
                : job.stay().noting(progress.undoing(failed.problem().advising("The old key stays current.")));
    }

    /** Blocks if the new key no longer works or Google will not delete the old one, which then keeps its version. */
    private Mono<Change> retire(Job job, RotationProgress progress) {
        return keyRings.openPatiently(job.enterprise())
                .flatMap(ring -> keyRings.delete(job, ring, id -> id.equals(progress.oldKeyId())))
                .then(custodian.tidy(job.lease()))
                .then(Mono.fromSupplier(() -> {
                    Change retired = job.stay().recording(EventType.OLD_KEY_RETIRED);
                    return progress.thenAgain() ? retired.noting(RotationProgress.start(true)) : retired.done();
                }));
    }

    // If Google will not delete the new key either, it stays in the account. Nobody holds it once its version is gone.
    private Mono<Change> undo(Job job, RotationProgress progress) {
        return keyRings.open(job.enterprise())
                .flatMap(ring -> keyRings.delete(job, ring, progress::hasAppeared))
                .onErrorComplete(error -> error instanceof ProblemException known
                        && !known.problem().type().mayPass())
                .then(custodian.tidy(job.lease()))
                .then(Mono.fromSupplier(() -> job.stay().failed(requireNonNull(progress.refusal()))));
    }
}
