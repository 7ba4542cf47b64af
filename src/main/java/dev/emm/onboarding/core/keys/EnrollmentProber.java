package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.problem.ProblemException;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Looks for an enterprise as the master account, which needs none of the enterprise's keys. */
@Component
public class EnrollmentProber {

    /** For the list of an enterprise that has no domain, which is only a control. */
    private static final String ANY_DOMAIN = "example.com";

    private final IdempotentRetry repeatRefusals = new IdempotentRetry("enrollment", Outcome.Refused.class::isInstance);
    private final PlayEmmClient playEmm;

    EnrollmentProber(PlayEmmClient playEmm) {
        this.playEmm = playEmm;
    }

    /** Like {@link #lookFor}, for a caller that can do without an answer. */
    public Mono<EnrollmentStatus> statusOf(Enterprise enterprise) {
        return lookFor(enterprise).onErrorReturn(ProblemException.class, EnrollmentStatus.UNKNOWN);
    }

    /** An outage is an {@code unavailable} problem. */
    public Mono<EnrollmentStatus> lookFor(Enterprise enterprise) {
        return repeatRefusals
                .of(playEmm.get(enterprise.id()))
                .flatMap(outcome -> outcome.fold(
                        profile -> Mono.just(EnrollmentStatus.ENROLLED),
                        Outcome.Failed::toError,
                        refused -> inItsDomain(
                                enterprise,
                                refused.isRefusedFor("404") ? EnrollmentStatus.NOT_FOUND : EnrollmentStatus.REFUSED),
                        Outcome.Failed::toError));
    }

    // The list leaves out enterprises that came by a sign-up, so it can only show that one is there.
    private Mono<EnrollmentStatus> inItsDomain(Enterprise enterprise, EnrollmentStatus ifUnlisted) {
        return repeatRefusals
                .of(playEmm.list(requireNonNullElse(enterprise.profile().primaryDomain(), ANY_DOMAIN)))
                .flatMap(Outcome::unlessRefused)
                .map(listed -> listed.stream().anyMatch(it -> it.id().equals(enterprise.id()))
                        ? EnrollmentStatus.LISTED
                        : ifUnlisted)
                .defaultIfEmpty(EnrollmentStatus.UNKNOWN);
    }
}
