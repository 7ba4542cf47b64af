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

/** Refuses requests for which {@link RequestLimiter} has no room. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 1)
public class OverloadFilter implements WebFilter {

    private static final String ATTRIBUTE = Request.class.getName();
    private static final Problem OVERLOADED =
            ProblemType.UNAVAILABLE.because("The service has too many requests in flight. Try again shortly.");

    private final RequestLimiter<Request> limiter;
    private final BackgroundTasks background;
    private final int maxTasks;

    OverloadFilter(HttpSettings settings, WorkSettings work, BackgroundTasks background) {
        this.limiter = new RequestLimiter<>(settings.maxRequests());
        this.background = background;
        // When a caller hangs up, its request no longer counts, but its background task goes on.
        this.maxTasks = 2 * settings.maxRequests() + work.concurrency();
    }

    /** Admits a request whose caller has just authenticated, or throws an {@code unavailable} problem. */
    public static void admit(ServerWebExchange exchange, String caller) {
        Request request = exchange.getAttribute(ATTRIBUTE);
        if (request != null && !request.admit(caller)) {
            throw OVERLOADED.toException();
        }
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (exchange.getRequest().getPath().pathWithinApplication().value().startsWith("/actuator/")) {
            return chain.filter(exchange);
        }
        return Mono.using(
                () -> register(exchange),
                request -> chain.filter(exchange).timeout(request.evicted.asMono(), OVERLOADED.toError()),
                limiter::remove);
    }

    private Request register(ServerWebExchange exchange) {
        var request = new Request();
        exchange.getAttributes().put(ATTRIBUTE, request);
        Request oldest = limiter.add(request);
        if (oldest != null) {
            var unused = oldest.evicted.tryEmitEmpty();
        }
        return request;
    }

    private final class Request {

        private final Sinks.Empty<Void> evicted = Sinks.unsafe().empty();

        boolean admit(String caller) {
            return background.size() < maxTasks && limiter.admit(this, caller);
        }
    }
}
