package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.WorkSettings;
import java.util.concurrent.Semaphore;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Refuses a request at once, before its body is read, while too many are in flight. That bounds the memory. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 1)
class OverloadFilter implements WebFilter {

    /** @param maxRequests how many requests a replica holds at once */
    @ConfigurationProperties(value = "emm.http", ignoreUnknownFields = false)
    record Settings(@DefaultValue("2000") int maxRequests) {

        Settings {
            Assert.isTrue(maxRequests > 0, "emm.http.max-requests must be positive");
        }
    }

    private static final Problem OVERLOADED =
            ProblemType.UNAVAILABLE.because("The service has too many requests in flight. Try again shortly.");

    private final Semaphore places;
    private final BackgroundTasks background;
    private final int maxTasks;

    OverloadFilter(Settings settings, WorkSettings work, BackgroundTasks background) {
        this.places = new Semaphore(settings.maxRequests());
        this.background = background;
        // A caller that hangs up frees its place, but leaves its task running.
        this.maxTasks = 2 * settings.maxRequests() + work.concurrency();
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (exchange.getRequest().getPath().value().startsWith("/actuator/")) {
            return chain.filter(exchange);
        }
        return Mono.defer(() -> background.size() < maxTasks && places.tryAcquire()
                ? chain.filter(exchange).doFinally(end -> places.release())
                : OVERLOADED.toError());
    }
}
