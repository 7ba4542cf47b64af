package dev.emm.onboarding.core.web.security;

import static org.springframework.http.HttpMethod.DELETE;
import static org.springframework.http.HttpMethod.GET;
import static org.springframework.http.HttpMethod.HEAD;
import static org.springframework.http.HttpMethod.POST;
import static org.springframework.http.HttpMethod.PUT;

import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.web.server.OverloadFilter;
import java.util.Locale;
import java.util.function.BiPredicate;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.authentication.ReactiveAuthenticationManager;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.ReactiveAuthorizationManager;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.authorization.AuthorizationContext;
import org.springframework.security.web.server.context.NoOpServerSecurityContextRepository;
import org.springframework.security.web.server.firewall.ServerExchangeRejectedHandler;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Which permission each route needs. Nothing turns authentication off. */
@Configuration(proxyBeanMethods = false)
class SecurityConfiguration {

    private static final String NEEDED = Permission.class.getName();
    private static final String TOKEN_EXCHANGE = "/oauth/token";
    private static final String BEARER = "Bearer ";

    @Bean
    SecurityWebFilterChain securityFilterChain(ServerHttpSecurity http, CallerAuthenticator callers) {
        return http.authorizeExchange(routes -> routes.pathMatchers(POST, "/enterprises/{id}/access-token")
                        .access(needs(Permission.TOKEN, SecurityConfiguration::mayHaveTheToken))
                        // The controller authenticates the token in the request's body.
                        .pathMatchers(TOKEN_EXCHANGE)
                        .permitAll()
                        // The actuator's routes exist on the management port alone.
                        .pathMatchers(GET, "/actuator/health/**", "/actuator/prometheus")
                        .permitAll()
                        .pathMatchers(GET, "/v3/api-docs", "/docs", "/docs/**")
                        .permitAll()
                        .pathMatchers(POST, "/enterprises/*/service-account/keys")
                        .access(needs(Permission.ADMIN))
                        .pathMatchers(PUT, "/enterprises/*/service-account")
                        .access(needs(Permission.ADMIN))
                        .pathMatchers(DELETE)
                        .access(needs(Permission.ADMIN))
                        .pathMatchers(GET)
                        .access(needs(Permission.READ))
                        .pathMatchers(HEAD)
                        .access(needs(Permission.READ))
                        .anyExchange()
                        .access(needs(Permission.WRITE)))
                .oauth2ResourceServer(server -> server.authenticationEntryPoint(SecurityConfiguration::challenge)
                        .bearerTokenConverter(SecurityConfiguration::bearerToken)
                        .authenticationManagerResolver(exchange -> Mono.just(authenticationManager(exchange, callers))))
                .exceptionHandling(errors -> errors.authenticationEntryPoint(SecurityConfiguration::challenge)
                        .accessDeniedHandler((exchange, error) -> deny(exchange)))
                // Callers send bearer tokens. There is no session, and no cookie to forge a request with.
                .securityContextRepository(NoOpServerSecurityContextRepository.getInstance())
                .requestCache(ServerHttpSecurity.RequestCacheSpec::disable)
                .csrf(ServerHttpSecurity.CsrfSpec::disable)
                .logout(ServerHttpSecurity.LogoutSpec::disable)
                .build();
    }

    /** Passes a request that Spring Security's firewall rejects on to {@code ProblemFilter}, which answers it. */
    @Bean
    ServerExchangeRejectedHandler rejectedExchangeHandler() {
        return (exchange, error) -> Mono.error(error);
    }

    private static ReactiveAuthenticationManager authenticationManager(
            ServerWebExchange exchange, CallerAuthenticator callers) {
        return bearer -> callers.authenticate(((BearerTokenAuthenticationToken) bearer).getToken())
                .doOnNext(caller -> OverloadFilter.admit(exchange, caller.getPrincipal()))
                .cast(Authentication.class);
    }

    // Spring's converter runs a pattern over the whole token, and cannot say what is wrong with it.
    private static Mono<Authentication> bearerToken(ServerWebExchange exchange) {
        String header = exchange.getRequest().getHeaders().getFirst(HttpHeaders.AUTHORIZATION);
        if (header == null
                || !StringUtils.startsWithIgnoreCase(header, BEARER)
                || exchange.getRequest()
                        .getPath()
                        .pathWithinApplication()
                        .value()
                        .equals(TOKEN_EXCHANGE)) {
            return Mono.empty();
        }
        String token = header.substring(BEARER.length()).strip();
        return token.isEmpty() ? Mono.empty() : Mono.just(new BearerTokenAuthenticationToken(token));
    }

    private static ReactiveAuthorizationManager<AuthorizationContext> needs(Permission permission) {
        return needs(permission, (caller, request) -> caller.holds(permission));
    }

    private static ReactiveAuthorizationManager<AuthorizationContext> needs(
            Permission permission, BiPredicate<AuthenticatedCaller, AuthorizationContext> rule) {
        return (caller, request) -> {
            request.getExchange().getAttributes().put(NEEDED, permission);
            return caller.cast(AuthenticatedCaller.class).map(it -> new AuthorizationDecision(rule.test(it, request)));
        };
    }

    private static boolean mayHaveTheToken(AuthenticatedCaller caller, AuthorizationContext request) {
        return caller.mayHaveTokensOf(String.valueOf(request.getVariables().get("id")));
    }

    private static Mono<Void> challenge(ServerWebExchange exchange, AuthenticationException error) {
        HttpHeaders headers = exchange.getResponse().getHeaders();
        if (error instanceof InvalidBearerTokenException refused) {
            headers.set(HttpHeaders.WWW_AUTHENTICATE, "Bearer error=\"invalid_token\"");
            return ProblemType.UNAUTHENTICATED
                    .because(String.valueOf(refused.getMessage()))
                    .toError();
        }
        headers.set(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
        return ProblemType.UNAUTHENTICATED
                .because("Send a JWT in the header Authorization: Bearer.")
                .toError();
    }

    private static Mono<Void> deny(ServerWebExchange exchange) {
        Permission needed = exchange.getRequiredAttribute(NEEDED);
        String scope = needed == Permission.TOKEN ? "%s or %<s:<id>".formatted(needed.scope()) : needed.scope();
        return ProblemType.FORBIDDEN
                .because(
                        "This route needs the scope %s, in a claim that emm.access.claims names, or the token's subject in emm.access.%s."
                                .formatted(scope, needed.name().toLowerCase(Locale.ROOT)))
                .toError();
    }
}
