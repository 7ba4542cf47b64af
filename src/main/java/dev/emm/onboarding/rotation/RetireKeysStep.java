package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Deletes the old keys at Google and destroys their versions. It also picks up those that other work left owing. */
@Component
class RetireKeysStep {

    private static final Problem UNTOLD = ProblemType.OUT_OF_ORDER.because(
            "An old key is still to be deleted, but the current key's id is not known. Rotate with immediate.");

    private final AccountKeyService accountKeys;
    private final KeyCustodian custodian;

    RetireKeysStep(AccountKeyService accountKeys, KeyCustodian custodian) {
        this.accountKeys = accountKeys;
        this.custodian = custodian;
    }

    /** Blocks if the current key no longer works or Google will not delete an old one, which then keeps its version. */
    Mono<Change> run(Job job, RotationProgress progress) {
        Set<String> owed = new HashSet<>(
                job.enterprise().keyDebt().map(Ledger.KeyDebt::keyIds).orElse(Set.of()));
        Optional.ofNullable(progress.oldKeyId()).ifPresent(owed::add);
        return accountKeys
                .listPatiently(job.enterprise())
                .filter(listing -> listing.currentId() != null
                        || listing.othersThat(owed::contains).isEmpty())
                .switchIfEmpty(UNTOLD.toError())
                .flatMap(listing -> accountKeys.delete(job, listing, owed::contains))
                .delayUntil(listing -> custodian.tidy(job.lease()))
                .map(listing -> {
                    Change settled = job.stay().withLedger(Ledger::withoutDebt).dueNow();
                    settled = listing.ids().containsAll(owed) ? settled : settled.withEvent(EventType.OLD_KEY_RETIRED);
                    return progress.thenAgain() ? settled.withProgress(RotationProgress.start(true)) : settled.done();
                });
    }
}
