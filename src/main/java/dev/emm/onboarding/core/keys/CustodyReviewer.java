package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.keys.CustodyRule.Ending;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.List;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Gathers the facts about each version afresh, and puts them to the {@link CustodyRule}. It changes nothing. */
@Component
class CustodyReviewer {

    record Ruling(SecretVersion version, CustodyRule.Facts facts, CustodyRule.Verdict verdict) {

        boolean keeps() {
            return verdict == CustodyRule.Verdict.KEEP;
        }
    }

    private final VersionExaminer examiner;
    private final KeyProber prober;
    private final EnrollmentProber enrollment;

    CustodyReviewer(VersionExaminer examiner, KeyProber prober, EnrollmentProber enrollment) {
        this.examiner = examiner;
        this.prober = prober;
        this.enrollment = enrollment;
    }

    /** For an enterprise that goes on with its current key. That key reads only if another account's fate needs it. */
    Mono<List<Ruling>> beside(Enterprise enterprise, Proof.Proven current, SecretSurvey survey) {
        return examiner.examineRivals(enterprise, survey).flatMap(versions -> {
            boolean strangers = versions.stream()
                    .anyMatch(it ->
                            it.evidence().doesNotRead() && (it.evidence().works() || !it.isKeyOf(current.account())));
            return (strangers ? prober.examine(enterprise.id(), current.token()) : Mono.just(Evidence.WORKS))
                    .map(evidence -> versions.stream()
                            .map(it -> isLateCopy(it, current.account(), survey) ? it.notNewer() : it)
                            .map(it -> rule(it, evidence, it.isKeyOf(current.account()), Ending.NONE))
                            .toList());
        });
    }

    /** For an enterprise that is said to have ended. It is an error if Google's answers do not bear that out. */
    Mono<List<Ruling>> atTheEnd(Enterprise enterprise, SecretSurvey survey) {
        Integer through = enterprise.ledger().unenrolledThrough();
        return examiner.examineAll(enterprise, survey)
                .flatMap(versions -> hasEnded(enterprise, versions)
                        .flatMap(ended ->
                                ended ? Mono.just(versions) : notEnded(versions).<List<ExaminedVersion>>toError())
                        .flatMapIterable(Function.identity())
                        .map(it -> rule(
                                it,
                                Evidence.UNKNOWN,
                                false,
                                through != null && it.version().number() <= through ? Ending.DIRECT : Ending.INDIRECT))
                        .collectList());
    }

    List<Ruling> byForce(SecretSurvey survey) {
        return survey.versions().stream()
                .map(it -> new ExaminedVersion(
                        it.version(), null, false, it.isEnabled() ? Evidence.UNKNOWN : Evidence.DISABLED))
                .map(it -> rule(it, Evidence.UNKNOWN, false, Ending.FORCED))
                .toList();
    }

    /** The versions above the recorded one that read. */
    Mono<List<SecretVersion>> newerThatRead(Enterprise enterprise, SecretSurvey survey) {
        return examiner.examineRivals(enterprise, survey)
                .map(versions -> versions.stream()
                        .filter(it -> it.newer() && it.evidence().reads())
                        .map(ExaminedVersion::version)
                        .toList());
    }

    /** A write that lands late can put the account's earlier key above the current one. That makes it no newer. */
    private static boolean isLateCopy(ExaminedVersion version, ServiceAccount current, SecretSurvey survey) {
        return version.isKeyOf(current)
                && survey.hasCopyBelow(
                        version.version(), current.secretVersion().number());
    }

    /** Even a recorded success may be out of date: the customer can have enrolled again since a restored backup. */
    private Mono<Boolean> hasEnded(Enterprise enterprise, List<ExaminedVersion> versions) {
        boolean confirmed = enterprise.ledger().unenrolledThrough() != null;
        if (confirmed && versions.stream().allMatch(it -> it.evidence() == Evidence.ACCOUNT_GONE)) {
            return Mono.just(true);
        }
        boolean borneOut =
                versions.stream().allMatch(it -> confirmed ? !it.evidence().reads() : showsAnEnd(enterprise, it));
        return borneOut
                ? enrollment.lookFor(enterprise).map(it -> it != EnrollmentProber.Sighting.ENROLLED)
                : Mono.just(false);
    }

    /** Unenrolling deletes Google's own account, and takes reading away from an admin's. It spoils no signature. */
    private static boolean showsAnEnd(Enterprise enterprise, ExaminedVersion version) {
        return switch (version.evidence()) {
            case ACCOUNT_GONE, NO_KEY, DISABLED -> true;
            case DENIED -> enterprise.wasReadBy(requireNonNull(version.account()));
            case READS, WORKS, REJECTED, UNKNOWN -> false;
        };
    }

    private static Problem notEnded(List<ExaminedVersion> versions) {
        List<SecretVersion> doubtful = versions.stream()
                .filter(it -> it.evidence().mayWork() || it.evidence() == Evidence.REJECTED)
                .map(ExaminedVersion::version)
                .toList();
        return ProblemType.OUT_OF_ORDER.because("Google's answers do not show that the enterprise has ended"
                + (doubtful.isEmpty() ? "." : ", and %s may hold its live key.".formatted(doubtful)));
    }

    private static Ruling rule(ExaminedVersion version, Evidence current, boolean sameAccount, Ending ending) {
        var facts = new CustodyRule.Facts(version.evidence(), current, sameAccount, version.newer(), ending);
        return new Ruling(version.version(), facts, CustodyRule.judge(facts));
    }
}
