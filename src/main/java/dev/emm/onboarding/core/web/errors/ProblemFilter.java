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
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.security.web.server.firewall.ServerExchangeRejectedException;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;
import tools.jackson.databind.json.JsonMapper;

/**
 * Answers every error as an RFC 9457 problem, or as OAuth's error on the token exchange. It is the outermost filter, so
 * no exception reaches Spring's own handlers. They would copy its message into a log line and a span, and would take
 * any message with the words "broken pipe" for a lost client, although a message can hold a caller's text.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
class ProblemFilter implements WebFilter {

    private static final Logger log = LoggerFactory.getLogger(ProblemFilter.class);
    private static final String TOKEN_EXCHANGE = "/oauth/token";

    private final JsonMapper json;

    ProblemFilter(JsonMapper json) {
        this.json = json;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        ServerHttpResponse response = exchange.getResponse();
        return chain.filter(exchange)
                .onErrorResume(error -> isAnswered(response) ? Mono.empty() : answer(exchange, error));
    }

    // Reactor Netty answers a body that it cannot decode by itself, and Spring does not notice.
    private static boolean isAnswered(ServerHttpResponse response) {
        return response.isCommitted()
                || ServerHttpResponseDecorator.<HttpServerResponse>getNativeResponse(response)
                        .hasSentHeaders();
    }

    private Mono<Void> answer(ServerWebExchange exchange, Throwable error) {
        String path = exchange.getRequest().getPath().pathWithinApplication().value();
        Problem translated = translate(error);
        // A mistyped path matches no route. Its mistake is the cause to name, whichever check has refused it.
        Problem problem = translated.type().isRetryable() || translated.type() == ProblemType.UNAUTHENTICATED
                ? translated
                : PathMistakes.in(path).orElse(translated);
        boolean explained = error instanceof ProblemException || !problem.type().isRetryable();
        Mono<Void> logging = explained
                ? Mono.empty()
                : TracedLog.log(() -> log.error(problem.detail(), RedactedException.copyOf(error)));
        ServerHttpResponse response = exchange.getResponse();
        addHeaders(response.getHeaders(), problem, error);
        if (path.equals(TOKEN_EXCHANGE)) {
            OAuthError oauth = OAuthError.of(problem);
            return logging.then(write(response, oauth.status(), MediaType.APPLICATION_JSON, oauth));
        }
        return logging.then(write(
                response, problem.type().status(), MediaType.APPLICATION_PROBLEM_JSON, ProblemDetails.of(problem)));
    }

    private static void addHeaders(HttpHeaders headers, Problem problem, Throwable error) {
        if (error instanceof ResponseStatusException spring) {
            headers.putAll(spring.getHeaders());
        }
        if (problem.type() == ProblemType.UNAVAILABLE) {
            Duration wait = error instanceof ProblemException known ? known.retryAfter() : Duration.ZERO;
            headers.set(HttpHeaders.RETRY_AFTER, RetryAfter.of(wait));
        }
    }

    private Mono<Void> write(ServerHttpResponse response, int status, MediaType type, Object body) {
        response.getHeaders().setContentType(type);
        response.setRawStatusCode(status);
        return response.writeWith(Mono.just(response.bufferFactory().wrap(json.writeValueAsBytes(body))));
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
        if (error instanceof ServerExchangeRejectedException) {
            return ProblemType.INVALID_REQUEST.because("The path, the method or a header has characters that are not"
                    + " allowed. An id is 1 to 128 letters, digits, hyphens or underscores.");
        }
        return ProblemType.INTERNAL_ERROR.because("The request failed. The service's log has the cause.");
    }
}
