package dev.emm.onboarding.ownership;

import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.ServiceGate;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Answers 503 with the reason while the database does not hold the claim. Probes and metrics are served all the same. */
@Component
class ClaimFilter implements WebFilter {

    private final ServiceGate gate;

    ClaimFilter(ServiceGate gate) {
        this.gate = gate;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        return gate.whyClosed()
                .filter(reason -> !exchange.getRequest()
                        .getPath()
                        .pathWithinApplication()
                        .value()
                        .startsWith("/actuator/"))
                .map(reason -> ProblemType.UNAVAILABLE.because(reason).<Void>toError())
                .orElseGet(() -> chain.filter(exchange));
    }
}
