package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Looks for an enterprise as the master account, which needs none of the enterprise's keys. */
@Component
public class EnrollmentProber {

    public enum Sighting {
        ENROLLED,
        NOT_FOUND,
        /** Google refuses in another way. The enterprise may be gone, or hidden from the master account since binding. */
        REFUSED,
        /** Google refuses the master account even a list, as in an incident. So its other refusals say nothing. */
        ALL_REFUSED
    }

    /** For the list of an enterprise that has no domain, which is only a control. */
    private static final String ANY_DOMAIN = "example.com";

    private final IdempotentRetry untilConvinced = new IdempotentRetry("enrollment", Outcome.Refused.class::isInstance);
    private final PlayEmmClient playEmm;

    EnrollmentProber(PlayEmmClient playEmm) {
        this.playEmm = playEmm;
    }

    public Mono<Sighting> lookFor(Enterprise enterprise) {
        return untilConvinced
                .of(playEmm.get(enterprise.id()))
                .flatMap(outcome -> outcome.fold(
                        profile -> Mono.just(Sighting.ENROLLED),
                        Outcome.Failed::toError,
                        refused -> inItsDomain(
                                enterprise, refused.isRefusedFor("404") ? Sighting.NOT_FOUND : Sighting.REFUSED),
                        Outcome.Failed::toError));
    }

    // The list leaves out enterprises that came by a sign-up, so it can only show that one is there.
    private Mono<Sighting> inItsDomain(Enterprise enterprise, Sighting ifUnlisted) {
        return untilConvinced
                .of(playEmm.list(requireNonNullElse(enterprise.profile().primaryDomain(), ANY_DOMAIN)))
                .flatMap(Outcome::unlessRefused)
                .map(listed -> listed.stream().anyMatch(it -> it.id().equals(enterprise.id()))
                        ? Sighting.ENROLLED
                        : ifUnlisted)
                .defaultIfEmpty(Sighting.ALL_REFUSED);
    }
}
