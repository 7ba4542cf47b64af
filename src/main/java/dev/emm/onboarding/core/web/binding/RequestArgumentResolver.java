package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.database.RowIds;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.Problem;
import io.micrometer.tracing.Span;
import io.micrometer.tracing.TraceContext;
import io.micrometer.tracing.handler.TracingObservationHandler.TracingContext;
import java.lang.reflect.Executable;
import java.security.Principal;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.BindingContext;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.result.method.HandlerMethodArgumentResolver;
import org.springframework.web.reactive.result.method.annotation.ArgumentResolverConfigurer;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Supplies handlers with a {@link RequestContext}, the path's {@link EnterpriseId}, and whatever is marked {@link From}. */
@Component
class RequestArgumentResolver implements HandlerMethodArgumentResolver, WebFluxConfigurer {

    @Override
    public void configureArgumentResolvers(ArgumentResolverConfigurer resolvers) {
        resolvers.addCustomResolver(this);
    }

    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        Class<?> type = parameter.getParameterType();
        return type == RequestContext.class
                || type == EnterpriseId.class
                || parameter.hasParameterAnnotation(From.class);
    }

    @Override
    public Mono<Object> resolveArgument(MethodParameter parameter, BindingContext binding, ServerWebExchange exchange) {
        ServerHttpRequest request = exchange.getRequest();
        Class<?> type = parameter.getParameterType();
        From from = parameter.getParameterAnnotation(From.class);
        if (from == null) {
            return type == RequestContext.class
                    ? exchange.getPrincipal().map(caller -> context(exchange, caller))
                    : Mono.fromSupplier(() -> enterpriseId(exchange));
        }
        return switch (from.value()) {
            case JSON ->
                refuseStrayQuery(parameter, request)
                        .then(RequestBodyReader.json(request))
                        .map(json -> StrictBinder.fromJson(json, type));
            case QUERY -> Mono.fromSupplier(() -> StrictBinder.fromQuery(request.getQueryParams(), type));
            case BYTES -> RequestBodyReader.bytes(request).cast(Object.class);
        };
    }

    // Ignoring "?bind=false" would bind.
    private static Mono<Void> refuseStrayQuery(MethodParameter body, ServerHttpRequest request) {
        return Mono.justOrEmpty(request.getQueryParams().keySet().stream().findFirst())
                .filter(name -> !takesQuery(body.getExecutable()))
                .flatMap(name -> Problem.invalid(
                                StrictBinder.quotable(name), "is in the query, but this route takes a JSON body.")
                        .toError());
    }

    private static boolean takesQuery(Executable handler) {
        return Stream.of(handler.getParameters())
                .map(parameter -> parameter.getAnnotation(From.class))
                .anyMatch(from -> from != null && from.value() == From.Source.QUERY);
    }

    private static EnterpriseId enterpriseId(ServerWebExchange exchange) {
        Map<String, String> variables = exchange.getRequiredAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE);
        return new EnterpriseId(variables.getOrDefault("id", ""));
    }

    private static RequestContext context(ServerWebExchange exchange, Principal caller) {
        ServerHttpRequest request = exchange.getRequest();
        HttpHeaders headers = request.getHeaders();
        boolean post = HttpMethod.POST.equals(request.getMethod());
        return new RequestContext(
                new Origin(RowIds.random(), caller.getName(), traceParent(exchange)),
                request.getMethod() + " " + request.getPath().value(),
                PreferHeader.waitOf(headers.getOrEmpty("Prefer")),
                post ? IdempotencyKeyHeader.parse(headers.getOrEmpty(IdempotencyKeyHeader.HEADER)) : null);
    }

    private static @Nullable String traceParent(ServerWebExchange exchange) {
        return ServerRequestObservationContext.findCurrent(exchange.getAttributes())
                .<TracingContext>map(observation -> observation.get(TracingContext.class))
                .map(TracingContext::getSpan)
                .filter(span -> !span.context().traceId().isEmpty())
                .map(Span::context)
                .map(RequestArgumentResolver::traceParent)
                .orElse(null);
    }

    private static String traceParent(TraceContext trace) {
        return "00-" + trace.traceId() + "-" + trace.spanId() + (Boolean.TRUE.equals(trace.sampled()) ? "-01" : "-00");
    }
}
