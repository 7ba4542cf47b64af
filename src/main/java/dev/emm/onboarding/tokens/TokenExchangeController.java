package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.web.binding.RequestBodies;
import dev.emm.onboarding.core.web.security.AuthenticatedCaller;
import dev.emm.onboarding.core.web.security.CallerAuthenticator;
import dev.emm.onboarding.core.web.server.OverloadFilter;
import java.time.Duration;
import java.time.Instant;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.security.core.AuthenticationException;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.annotation.JsonNaming;

/**
 * The token exchange that Google's auth libraries make for an {@code external_account} file. Its problems reach the
 * caller as OAuth's errors.
 */
@RestController
class TokenExchangeController {

    @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
    record ExchangedToken(String accessToken, String issuedTokenType, String tokenType, long expiresIn, String scope) {

        static ExchangedToken of(AccessToken token) {
            long left = Duration.between(Instant.now(), token.expiresAt()).toSeconds();
            return new ExchangedToken(
                    token.value().reveal(),
                    TokenExchangeRequest.ACCESS_TOKEN,
                    "Bearer",
                    Math.max(0, left),
                    AccessToken.SCOPE);
        }

        @Override
        public String toString() {
            return "an access token for " + expiresIn + " s";
        }
    }

    private static final Problem NOT_A_FORM = ProblemType.UNSUPPORTED_MEDIA_TYPE.because(
            "Send a form, with Content-Type: application/x-www-form-urlencoded.");
    private static final Problem NOT_THEIRS = ProblemType.FORBIDDEN.because("The subject token needs the scope"
            + " enterprises.token or enterprises.token:<id>, or its subject in emm.access.token.");

    private final CallerAuthenticator callers;
    private final AccessTokenService tokens;

    TokenExchangeController(CallerAuthenticator callers, AccessTokenService tokens) {
        this.callers = callers;
        this.tokens = tokens;
    }

    @PostMapping("/oauth/token")
    Mono<ResponseEntity<ExchangedToken>> exchange(ServerWebExchange exchange) {
        ServerHttpRequest http = exchange.getRequest();
        String type = http.getHeaders().getFirst(HttpHeaders.CONTENT_TYPE);
        if (!StringUtils.startsWithIgnoreCase(type, MediaType.APPLICATION_FORM_URLENCODED_VALUE)) {
            return NOT_A_FORM.toError();
        }
        return RequestBodies.form(http)
                .map(TokenExchangeRequest::parse)
                .flatMap(request -> issue(request, exchange))
                .map(token -> ResponseEntity.ok()
                        .contentType(MediaType.APPLICATION_JSON)
                        .cacheControl(CacheControl.noStore())
                        .header(HttpHeaders.PRAGMA, "no-cache")
                        .body(ExchangedToken.of(token)));
    }

    private Mono<AccessToken> issue(TokenExchangeRequest request, ServerWebExchange exchange) {
        return callers.authenticate(request.subjectToken().reveal())
                .onErrorResume(
                        AuthenticationException.class,
                        refused -> ProblemType.UNAUTHENTICATED
                                .because(String.valueOf(refused.getMessage()))
                                .toError())
                .doOnNext(caller -> OverloadFilter.admit(exchange, caller.getPrincipal()))
                .flatMap(caller -> issue(request.enterprise(), caller));
    }

    // The permission comes before any look-up, so a caller without it learns nothing about the enterprise.
    private Mono<AccessToken> issue(EnterpriseId id, AuthenticatedCaller caller) {
        return caller.mayHaveTokensOf(id.value()) ? tokens.of(id, caller) : NOT_THEIRS.toError();
    }
}
