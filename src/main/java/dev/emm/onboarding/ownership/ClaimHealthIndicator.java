package dev.emm.onboarding.ownership;

import dev.emm.onboarding.core.work.ServiceGate;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Readiness: whether the database holds the claim. If not, the probe's answer has the reason as its description. */
@Component
class ClaimHealthIndicator implements ReactiveHealthIndicator {

    private final ServiceGate gate;

    ClaimHealthIndicator(ServiceGate gate) {
        this.gate = gate;
    }

    @Override
    public Mono<Health> health() {
        return Mono.fromSupplier(() -> Health.status(gate.whyClosed()
                        .map(reason -> new Status(Status.OUT_OF_SERVICE.getCode(), reason))
                        .orElse(Status.UP))
                .build());
    }
}
