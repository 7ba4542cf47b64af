package dev.emm.onboarding.recovery;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.BindingVerifier;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import dev.emm.onboarding.core.keys.KeyFinder;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.ValidKey;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Instant;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Tells whether an enterprise that has no key to adopt is as its record says, or what a person must do. */
@Component
class LeftoverExaminer {

    private static final String IF_IT_HAS_LEFT = "If the customer has left, DELETE the enterprise.";

    private final KeyVault vault;
    private final KeyProber prober;
    private final BindingVerifier verifier;
    private final EnrollmentProber enrollment;

    LeftoverExaminer(KeyVault vault, KeyProber prober, BindingVerifier verifier, EnrollmentProber enrollment) {
        this.vault = vault;
        this.prober = prober;
        this.verifier = verifier;
        this.enrollment = enrollment;
    }

    Mono<Settlement> explain(Enterprise enterprise, boolean recorded, SecretSurvey survey, Mono<Instant> offboardedAt) {
        Mono<VersionContent> newest = survey.newest().flatMap(survey::version);
        Mono<String> unnamed = newest.filter(it -> isUnknown(enterprise, it))
                .filterWhen(it -> it.key().map(KeyFile::isAccountGiven))
                .filterWhen(it -> enterprise.isOffboarded()
                        ? survey.createdAt(it.number()).zipWith(offboardedAt, Instant::isAfter)
                        : Mono.just(true))
                .map(it -> "Version %s is a PKCS#12 key, which names no account, and it reads as none that is known."
                                .formatted(it.number())
                        + " Run this again with --ids, and a file that gives the id and the account email.");
        Mono<String> trouble = !recorded
                ? unnamed.switchIfEmpty(newest.flatMap(LeftoverExaminer::withoutRecord))
                : switch (enterprise.state()) {
                    case BOUND -> hasLostItsKey(enterprise, survey).flatMap(lost -> unnamed.defaultIfEmpty(lost));
                    case UNENROLLING ->
                        unnamed.defaultIfEmpty("The backup caught its DELETE, which is held. If the customer has left,"
                                + " DELETE it again. If not, adopt or import its key with alreadyBound=true.");
                    case UNENROLLED ->
                        unnamed.switchIfEmpty(newest.filter(
                                        it -> it.is(VersionContent.Availability.ENABLED) && isUnknown(enterprise, it))
                                .filterWhen(it -> survey.createdAt(it.number()).zipWith(offboardedAt, Instant::isAfter))
                                .flatMap(this::worksUnbound));
                    default ->
                        unnamed.switchIfEmpty(hasLeft(enterprise))
                                .switchIfEmpty(newest.filter(it -> enterprise.isAtRest() && isUnknown(enterprise, it))
                                        .flatMap(this::worksUnbound));
                };
        return trouble.map(Settlement::needsAPerson).defaultIfEmpty(Settlement.UNTOUCHED);
    }

    /** A sentence if the adoption passes over a recorded key that still works, as in a rotation's overlap; otherwise nothing. */
    Mono<String> warnOfKeyBefore(Enterprise enterprise, ValidKey adopted) {
        return Mono.justOrEmpty(enterprise.account())
                .filter(before -> before.isOf(adopted.key().email()) && adopted.storedAt() != null)
                .flatMap(vault::read)
                .filter(before -> !before.fingerprint().equals(adopted.key().fingerprint()))
                .filterWhen(before -> prober.test(before).map(Evidence::works))
                .map(before -> " The key before it (%s) still works at Google, and the service will not delete it."
                        .formatted(requireNonNullElse(before.keyId(), "its id is not known")))
                .onErrorComplete(ProblemException.class)
                .defaultIfEmpty("");
    }

    /** Google may let no account read, so a key that lists its own keys will do as well. */
    private Mono<String> hasLostItsKey(Enterprise bound, SecretSurvey survey) {
        String secretGone = "Its key is gone, and no stored key reads. " + IF_IT_HAS_LEFT + " If not, import a key.";
        if (!bound.requireAccount().secretVersion().secret().equals(survey.secret())) {
            return Mono.just(secretGone);
        }
        String dead = "No stored key reads the enterprise. " + IF_IT_HAS_LEFT + " If not, import a key.";
        return vault.recheck(bound.requireAccount())
                .flatMap(proof -> proof.fold(
                        proven -> verifier.verify(bound, proven)
                                .filter(it -> it.verdict() != BindingVerifier.BindingStatus.BOUND)
                                .map(it -> dead),
                        rejected -> Mono.just(dead),
                        missing -> KeyFinder.head(bound, survey)
                                .map(head -> head.is(VersionContent.Availability.DISABLED)
                                        ? "Its version is disabled, as after an offboarding. " + IF_IT_HAS_LEFT
                                                + " If not, enable the version, or adopt a newer one."
                                        : secretGone)));
    }

    private Mono<String> hasLeft(Enterprise enterprise) {
        return enrollment
                .lookFor(enterprise)
                .filter(it -> it == EnrollmentProber.Sighting.NOT_FOUND || it == EnrollmentProber.Sighting.REFUSED)
                .map(it -> "Google no longer shows the enterprise. " + IF_IT_HAS_LEFT);
    }

    private Mono<String> worksUnbound(VersionContent version) {
        if (version.is(VersionContent.Availability.DISABLED)) {
            return Mono.just("Version %s is newer than its record, and is disabled, as after an offboarding. "
                            .formatted(version.number())
                    + IF_IT_HAS_LEFT + " If not, enable the version and run this again.");
        }
        return version.key()
                .filterWhen(key -> prober.test(key).map(Evidence::works))
                .map(key -> "Version %s is newer than its record, and works, but does not read the enterprise."
                                .formatted(version.number())
                        + " Adopt it without alreadyBound to bind it, or run the main job for a new key.");
    }

    /** A secret whose newest version is destroyed has been through a confirmed offboarding. */
    private static Mono<String> withoutRecord(VersionContent newest) {
        if (newest.is(VersionContent.Availability.GONE) && newest.exists()) {
            return Mono.empty();
        }
        return Mono.just(
                newest.is(VersionContent.Availability.DISABLED)
                        ? "It has no record, and its newest version is disabled, as after an offboarding. If the customer has left,"
                                + " delete its secret. If not, enable the version and run this again."
                        : "It has no record, and no stored key reads the enterprise. If the customer has left, delete its secret."
                                + " If not, record it with PUT and run the main job, or import a key.");
    }

    private static boolean isUnknown(Enterprise enterprise, VersionContent version) {
        return KeyFinder.isLater(enterprise, version.version());
    }
}
