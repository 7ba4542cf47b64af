package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import dev.emm.onboarding.core.keys.KeyFinder;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Asks Google what the enterprise's stored keys, and the master account, can still do. It changes nothing. */
@Component
class EndVerifier {

    private final VersionInventory inventory;
    private final KeyFinder finder;
    private final KeyVault vault;
    private final KeyProber prober;
    private final EnrollmentProber enrollment;

    EndVerifier(
            VersionInventory inventory,
            KeyFinder finder,
            KeyVault vault,
            KeyProber prober,
            EnrollmentProber enrollment) {
        this.inventory = inventory;
        this.finder = finder;
        this.vault = vault;
        this.prober = prober;
        this.enrollment = enrollment;
    }

    /** The master account is asked last, so that its list is a control for all the answers before. */
    Mono<Boolean> hasEnded(Enterprise enterprise, boolean doubt) {
        Mono<Boolean> aKeyReads = inventory
                .survey(enterprise)
                .flatMap(survey -> firstThatReads(enterprise, survey, false))
                .hasElement();
        Mono<Evidence> current = Mono.justOrEmpty(enterprise.account())
                .flatMap(vault::read)
                .flatMap(key -> prober.examine(enterprise.id(), key))
                .map(KeyProber.Examination::evidence)
                .defaultIfEmpty(Evidence.NO_KEY);
        return aKeyReads.flatMap(reads -> current.zipWhen(
                evidence -> enrollment.lookFor(enterprise),
                (evidence, sighting) ->
                        EndRule.hasEnded(enterprise, new EndRule.Signs(sighting, reads, evidence, doubt))));
    }

    /** Fails if the recorded key is dead while a newer one reads: the record may then be of an earlier enrolment. */
    Mono<Void> requireUpToDate(Enterprise enterprise, SecretSurvey survey) {
        return Mono.justOrEmpty(enterprise.account())
                .filterWhen(current -> survey.newest()
                        .map(newest -> newest > current.secretVersion().number()))
                .flatMap(vault::recheck)
                .ofType(Proof.Unproven.class)
                .flatMap(dead -> firstThatReads(enterprise, survey, true))
                .flatMap(newer -> ProblemType.OUT_OF_ORDER
                        .because("%s reads the enterprise, and the recorded key does not.".formatted(newer.storedAt()))
                        .advising("Adopt it with alreadyBound=true, or ask again to unenrol all the same.")
                        .toError());
    }

    private Mono<KeyFinder.Candidate> firstThatReads(Enterprise enterprise, SecretSurvey survey, boolean onlyLater) {
        return finder.firstInSecret(
                enterprise,
                survey,
                null,
                found -> Mono.just(found)
                        .filter(it -> it.later() || !onlyLater)
                        .filterWhen(it -> it.key()
                                .onErrorComplete(ProblemException.class)
                                .flatMap(key -> prober.examine(enterprise.id(), key))
                                .map(examined -> examined.evidence() == Evidence.READS)));
    }
}
