package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Tells whether a working key's account is still the bound one. Bound means reads; but nobody knows whether Google lets
 * a bound account read at all, so a refusal counts only when something else backs it.
 */
@Component
public class BindingVerifier {

    public enum BindingStatus {
        BOUND,
        NOT_BOUND,
        UNCLEAR
    }

    /** A verdict, and the enterprise as the key has read it, if it has. */
    public record Result(BindingStatus verdict, @Nullable Profile profile) {}

    private final KeyProber prober;
    private final ServiceAccountKeysClient accountKeys;
    private final EnrollmentProber enrollment;

    BindingVerifier(KeyProber prober, ServiceAccountKeysClient accountKeys, EnrollmentProber enrollment) {
        this.prober = prober;
        this.accountKeys = accountKeys;
        this.enrollment = enrollment;
    }

    public Mono<Result> verify(Enterprise enterprise, Proof.Proven key) {
        return prober.read(enterprise.id(), key)
                .map(profile -> new Result(BindingStatus.BOUND, profile))
                .switchIfEmpty(
                        Mono.defer(() -> afterRefusal(enterprise, key)).map(verdict -> new Result(verdict, null)));
    }

    // Only an enterprise's own account may list its keys.
    private Mono<BindingStatus> afterRefusal(Enterprise enterprise, Proof.Proven key) {
        return accountKeys
                .list(enterprise.id(), key.token())
                .filter(Outcome.Done.class::isInstance)
                .map(listed -> BindingStatus.BOUND)
                .switchIfEmpty(Mono.defer(() -> hasLostAccess(enterprise, key))
                        .map(lost -> lost ? BindingStatus.NOT_BOUND : BindingStatus.UNCLEAR));
    }

    private Mono<Boolean> hasLostAccess(Enterprise enterprise, Proof.Proven key) {
        if (enterprise.wasReadBy(key.account().email())) {
            return Mono.just(true);
        }
        // Release 0.1.0 did not note who reads, so for its records the master account's word must do. The others have
        // either failed to read since they were bound, or have Google's own account, which ends with its enrolment.
        return enterprise.bindingBasis().isPresent()
                ? Mono.just(false)
                : enrollment.lookFor(enterprise).map(EnrollmentProber.Sighting.NOT_FOUND::equals);
    }
}
