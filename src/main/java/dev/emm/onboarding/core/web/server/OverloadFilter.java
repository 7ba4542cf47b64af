package dev.emm.onboarding.core.web.server;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.WorkSettings;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Refuses requests for which {@link RequestPlaces} has no room. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 1)
public class OverloadFilter implements WebFilter {

    private static final String ARRIVAL = Arrival.class.getName();
    private static final Problem OVERLOADED =
            ProblemType.UNAVAILABLE.because("The service has too many requests in flight. Try again shortly.");

    private final RequestPlaces<Arrival> places;
    private final BackgroundTasks background;
    private final int maxTasks;

    OverloadFilter(HttpSettings settings, WorkSettings work, BackgroundTasks background) {
        this.places = new RequestPlaces<>(settings.maxRequests());
        this.background = background;
        // A caller that hangs up frees its place, but leaves its task running.
        this.maxTasks = 2 * settings.maxRequests() + work.concurrency();
    }

    /** Gives a place to a request whose caller has just authenticated, or throws an {@code unavailable} problem. */
    public static void admit(ServerWebExchange exchange, String caller) {
        Arrival arrival = exchange.getAttribute(ARRIVAL);
        if (arrival != null && !arrival.seat(caller)) {
            throw OVERLOADED.toException();
        }
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (exchange.getRequest().getPath().pathWithinApplication().value().startsWith("/actuator/")) {
            return chain.filter(exchange);
        }
        return Mono.using(
                () -> arrive(exchange),
                arrival -> chain.filter(exchange).timeout(arrival.dismissal.asMono(), OVERLOADED.toError()),
                places::leave);
    }

    private Arrival arrive(ServerWebExchange exchange) {
        var arrival = new Arrival();
        exchange.getAttributes().put(ARRIVAL, arrival);
        Arrival oldest = places.enter(arrival);
        if (oldest != null) {
            var unused = oldest.dismissal.tryEmitEmpty();
        }
        return arrival;
    }

    private final class Arrival {

        private final Sinks.Empty<Void> dismissal = Sinks.unsafe().empty();

        boolean seat(String caller) {
            return background.size() < maxTasks && places.seat(this, caller);
        }
    }
}
