package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.BindingEvidence;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.HeldKey;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * The only caller of {@code getServiceAccount} and {@code setAccount}, the two calls that can strand an enterprise. A key
 * is minted only when no earlier request can still land, and is stored before anything else happens. An account is set
 * only with a {@link Proof.Proven}, so a stored key of it has just won a token.
 */
@Component
public class AccountBinder {

    private final PlayEmmClient playEmm;
    private final KeyVault vault;
    private final KeyProber prober;

    AccountBinder(PlayEmmClient playEmm, KeyVault vault, KeyProber prober) {
        this.playEmm = playEmm;
        this.vault = vault;
        this.prober = prober;
    }

    /**
     * Has Google mint a key, which voids the one before, and stores it.
     *
     * @param sent the work's progress while the request may have landed
     * @param notSent its progress once Google has answered that it minted nothing
     */
    public Mono<Change> mint(
            Job job, KeyType type, Object sent, Object notSent, Function<Outcome.Refused<KeyFile>, Change> refused) {
        Enterprise enterprise = job.enterprise();
        // The intent's commit confirms the lease, so it comes after the wait for the master token.
        return job.whenQuiet(() -> (enterprise.state() == State.KEY_REQUESTED
                        ? vault.prepareAgain(enterprise)
                        : vault.prepare(enterprise))
                .delayUntil(secret -> playEmm.awaitToken())
                .flatMap(secret -> job.attempt(
                        enterprise.requestKey().withProgress(sent),
                        it -> it.update().withProgress(notSent),
                        playEmm.getServiceAccount(job.id(), type),
                        key -> vault.storeHandedOut(job, secret, key)
                                .map(stored -> job.enterprise().storeKey(stored)),
                        refused.andThen(Mono::just))));
    }

    /**
     * Sends {@code setAccount}, which cannot be undone.
     *
     * @param progress the work's progress from now on
     * @param bound completes the change that binds the key
     * @param refused what the work does if the account is not bound
     */
    public Mono<Change> bind(
            Job job,
            Proof.Proven proof,
            Object progress,
            UnaryOperator<Change> bound,
            Function<Problem, Change> refused) {
        Enterprise before = job.enterprise();
        Function<Problem, Mono<Change>> afterRefusal =
                refusal -> before.mayHaveBound(proof.account().email())
                        ? boundAlready(job, proof)
                                .map(bound)
                                .switchIfEmpty(Mono.defer(() -> job.whenQuiet(() -> Mono.just(refused.apply(refusal)))))
                        : Mono.just(refused.apply(refusal));
        return playEmm.awaitToken()
                .then(job.attempt(
                        before.beginBinding(proof.account()).withProgress(progress),
                        it -> it.undoBindingIntent(before),
                        playEmm.setAccount(job.id(), proof.account().email()),
                        done -> accepted(job, proof).map(bound),
                        refusal -> afterRefusal.apply(refusal.problem())));
    }

    /**
     * An imported account may outlive its enrolment. If it is seen to be authorized now, a later refusal shows the end. If
     * not, the next health check asks again.
     */
    private Mono<Change> accepted(Job job, Proof.Proven proof) {
        if (isMinted(job, proof)) {
            return Mono.just(job.enterprise().bind(proof.account(), BindingEvidence.MINTED));
        }
        Change bound = job.enterprise().bind(proof.account(), BindingEvidence.SET);
        return prober.authorization(job.id(), proof)
                .retryWhen(ProblemException.retryIfUnavailable(2))
                .filter(KeyCheck::isAuthorized)
                .map(check -> bound.authorized(check.profile()))
                .onErrorComplete(ProblemException.class)
                .defaultIfEmpty(bound);
    }

    /** Google may refuse a repeat because an earlier call took effect. Then the key is authorized. */
    private Mono<Change> boundAlready(Job job, Proof.Proven proof) {
        BindingEvidence evidence = isMinted(job, proof) ? BindingEvidence.MINTED_AND_READ : BindingEvidence.SET;
        return prober.authorization(job.id(), proof)
                .filter(KeyCheck::isAuthorized)
                .map(check -> job.enterprise().bind(proof.account(), evidence).authorized(check.profile()));
    }

    private static boolean isMinted(Job job, Proof.Proven proof) {
        return job.enterprise().knownKeys().sourceOf(proof.account()) == HeldKey.KeySource.MINTED;
    }
}
