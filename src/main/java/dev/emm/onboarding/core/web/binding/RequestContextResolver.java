package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.database.RowIds;
import dev.emm.onboarding.core.enterprise.Origin;
import io.micrometer.tracing.Span;
import io.micrometer.tracing.TraceContext;
import io.micrometer.tracing.handler.TracingObservationHandler.TracingContext;
import java.security.Principal;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.web.reactive.BindingContext;
import org.springframework.web.reactive.result.method.HandlerMethodArgumentResolver;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Supplies a handler's {@link RequestContext}. */
class RequestContextResolver implements HandlerMethodArgumentResolver {

    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return parameter.getParameterType() == RequestContext.class;
    }

    @Override
    public Mono<Object> resolveArgument(MethodParameter parameter, BindingContext binding, ServerWebExchange exchange) {
        return exchange.getPrincipal().map(caller -> context(exchange, caller));
    }

    private static RequestContext context(ServerWebExchange exchange, Principal caller) {
        ServerHttpRequest request = exchange.getRequest();
        HttpHeaders headers = request.getHeaders();
        boolean post = HttpMethod.POST.equals(request.getMethod());
        return new RequestContext(
                new Origin(RowIds.random(), caller.getName(), traceParent(exchange)),
                request.getMethod() + " " + request.getPath().value(),
                request.getPath().contextPath().value(),
                PreferHeader.waitOf(headers.getOrEmpty("Prefer")),
                post ? IdempotencyKeyHeader.parse(headers.getOrEmpty(IdempotencyKeyHeader.HEADER)) : null);
    }

    private static @Nullable String traceParent(ServerWebExchange exchange) {
        return ServerRequestObservationContext.findCurrent(exchange.getAttributes())
                .<TracingContext>map(observation -> observation.get(TracingContext.class))
                .map(TracingContext::getSpan)
                .filter(span -> !span.context().traceId().isEmpty())
                .map(Span::context)
                .map(RequestContextResolver::traceParent)
                .orElse(null);
    }

    private static String traceParent(TraceContext trace) {
        return "00-" + trace.traceId() + "-" + trace.spanId() + (Boolean.TRUE.equals(trace.sampled()) ? "-01" : "-00");
    }
}
