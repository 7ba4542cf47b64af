package dev.emm.onboarding.core.web.security;

import static org.springframework.http.HttpMethod.DELETE;
import static org.springframework.http.HttpMethod.GET;
import static org.springframework.http.HttpMethod.HEAD;
import static org.springframework.http.HttpMethod.POST;
import static org.springframework.http.HttpMethod.PUT;

import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Locale;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.ReactiveAuthorizationManager;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.ServerAuthenticationEntryPoint;
import org.springframework.security.web.server.authorization.AuthorizationContext;
import org.springframework.security.web.server.context.NoOpServerSecurityContextRepository;
import org.springframework.security.web.server.firewall.ServerExchangeRejectedHandler;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Which permission each route needs. Nothing turns authentication off. */
@Configuration(proxyBeanMethods = false)
class SecurityConfiguration {

    private static final String NEEDED = Permission.class.getName();

    @Bean
    SecurityWebFilterChain securityFilterChain(ServerHttpSecurity http, AccessSettings access) {
        ServerAuthenticationEntryPoint challenge =
                (exchange, error) -> challenge(exchange, error instanceof OAuth2AuthenticationException);
        return http.authorizeExchange(routes -> routes
                        // The actuator's routes exist on the management port alone.
                        .pathMatchers(GET, "/actuator/health/**", "/actuator/prometheus")
                        .permitAll()
                        .pathMatchers(GET, "/v3/api-docs", "/docs", "/docs/**")
                        .permitAll()
                        .pathMatchers(POST, "/enterprises/*/access-token")
                        .access(needs(Permission.TOKEN))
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
                .oauth2ResourceServer(server -> server.authenticationEntryPoint(challenge)
                        .jwt(jwt -> jwt.jwtAuthenticationConverter(new CallerConverter(access))))
                .exceptionHandling(errors -> errors.authenticationEntryPoint(challenge)
                        .accessDeniedHandler((exchange, error) -> deny(exchange)))
                // Callers send bearer tokens. There is no session, and no cookie to forge a request with.
                .securityContextRepository(NoOpServerSecurityContextRepository.getInstance())
                .requestCache(ServerHttpSecurity.RequestCacheSpec::disable)
                .csrf(ServerHttpSecurity.CsrfSpec::disable)
                .logout(ServerHttpSecurity.LogoutSpec::disable)
                .build();
    }

    @Bean
    ServerExchangeRejectedHandler rejectedExchangeHandler() {
        return (exchange, error) -> ProblemType.INVALID_REQUEST
                .because("The path, the method or a header has characters that are not allowed. An id is 1 to 128"
                        + " letters, digits, hyphens or underscores.")
                .toError();
    }

    private static ReactiveAuthorizationManager<AuthorizationContext> needs(Permission permission) {
        return (caller, context) -> {
            context.getExchange().getAttributes().put(NEEDED, permission);
            return caller.map(it -> new AuthorizationDecision(
                    AuthorityUtils.authorityListToSet(it.getAuthorities()).contains(permission.name())));
        };
    }

    private static Mono<Void> challenge(ServerWebExchange exchange, boolean badToken) {
        exchange.getResponse()
                .getHeaders()
                .set(HttpHeaders.WWW_AUTHENTICATE, badToken ? "Bearer error=\"invalid_token\"" : "Bearer");
        return ProblemType.UNAUTHENTICATED
                .because(
                        badToken
                                ? "The bearer token is not valid. Check its signature, issuer, audience, subject and expiry."
                                : "Send a JWT in the header Authorization: Bearer.")
                .toError();
    }

    private static Mono<Void> deny(ServerWebExchange exchange) {
        Permission needed = exchange.getRequiredAttribute(NEEDED);
        return ProblemType.FORBIDDEN
                .because("This route needs the scope %s, or the token's subject in emm.access.%s."
                        .formatted(needed.scope(), needed.name().toLowerCase(Locale.ROOT)))
                .toError();
    }
}
