package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.problem.RedactedException;
import dev.emm.onboarding.core.problem.TracedLog;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.DisconnectedClientHelper;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/**
 * Answers every error as an RFC 9457 problem. It is the outermost filter, so no exception gets as far as Spring's own
 * handlers, which would copy its message into a log line and a span.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
class ProblemFilter implements WebFilter {

    private static final Logger log = LoggerFactory.getLogger(ProblemFilter.class);

    private final JsonMapper json;

    ProblemFilter(JsonMapper json) {
        this.json = json;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        ServerHttpResponse response = exchange.getResponse();
        return chain.filter(exchange)
                .onErrorResume(
                        error -> response.isCommitted() || DisconnectedClientHelper.isClientDisconnectedException(error)
                                ? Mono.empty()
                                : answer(response, error));
    }

    private Mono<Void> answer(ServerHttpResponse response, Throwable error) {
        Problem problem = translate(error);
        boolean explained = error instanceof ProblemException || !problem.type().mayPass();
        Mono<Void> logging = explained
                ? Mono.empty()
                : TracedLog.log(() -> log.error(problem.detail(), RedactedException.copyOf(error)));
        return logging.then(write(response, problem, error));
    }

    private Mono<Void> write(ServerHttpResponse response, Problem problem, Throwable error) {
        HttpHeaders headers = response.getHeaders();
        if (error instanceof ResponseStatusException spring) {
            headers.putAll(spring.getHeaders());
        }
        if (problem.type() == ProblemType.UNAVAILABLE) {
            Duration wait = error instanceof ProblemException known ? known.retryAfter() : Duration.ZERO;
            headers.set(HttpHeaders.RETRY_AFTER, RetryAfter.of(wait));
        }
        headers.setContentType(MediaType.APPLICATION_PROBLEM_JSON);
        response.setRawStatusCode(problem.type().status());
        byte[] body = json.writeValueAsBytes(ProblemDetails.of(problem));
        return response.writeWith(Mono.just(response.bufferFactory().wrap(body)));
    }

    private static Problem translate(Throwable error) {
        // Spring wraps what the constructor of a path variable throws.
        if (NestedExceptionUtils.getMostSpecificCause(error) instanceof ProblemException known) {
            return known.problem();
        }
        if (error instanceof ResponseStatusException spring
                && spring.getStatusCode().is4xxClientError()) {
            return switch (spring.getStatusCode().value()) {
                case 404 -> ProblemType.NOT_FOUND.because("No route has this path. See /docs.");
                case 405 -> ProblemType.METHOD_NOT_ALLOWED.because("Use one of the methods in the Allow header.");
                case 406 -> ProblemType.NOT_ACCEPTABLE.because("The Accept header must admit application/json.");
                case 415 ->
                    ProblemType.UNSUPPORTED_MEDIA_TYPE.because(
                            "Send the body with Content-Type: application/json, in a charset that exists.");
                default -> ProblemType.INVALID_REQUEST.because("The path, the query or a header cannot be read.");
            };
        }
        return ProblemType.INTERNAL_ERROR.because("The request failed. The service's log has the cause.");
    }
}
