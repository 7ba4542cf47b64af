package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Looks for an enterprise as the master account, which needs none of the enterprise's keys. */
@Component
class EnrollmentProber {

    enum Sighting {
        ENROLLED,
        NOT_FOUND,
        /** Google refuses in another way. The enterprise may be gone, or hidden from the master account since binding. */
        REFUSED
    }

    private final IdempotentRetry untilConvinced = new IdempotentRetry("enrollment", Outcome.Refused.class::isInstance);
    private final PlayEmmClient playEmm;

    EnrollmentProber(PlayEmmClient playEmm) {
        this.playEmm = playEmm;
    }

    Mono<Sighting> lookFor(Enterprise enterprise) {
        return untilConvinced
                .of(playEmm.get(enterprise.id()))
                .flatMap(outcome -> outcome.fold(
                        profile -> Mono.just(Sighting.ENROLLED),
                        Outcome.Failed::toError,
                        refused -> inItsDomain(enterprise)
                                .defaultIfEmpty(refused.isRefusedFor("404") ? Sighting.NOT_FOUND : Sighting.REFUSED),
                        Outcome.Failed::toError));
    }

    // The list leaves out enterprises that came by a sign-up, so it can only show that one is there.
    private Mono<Sighting> inItsDomain(Enterprise enterprise) {
        return Mono.justOrEmpty(enterprise.profile().primaryDomain())
                .flatMap(domain -> untilConvinced.of(playEmm.list(domain)))
                .flatMap(Outcome::unlessRefused)
                .filter(listed -> listed.stream().anyMatch(it -> it.id().equals(enterprise.id())))
                .map(listed -> Sighting.ENROLLED);
    }
}
