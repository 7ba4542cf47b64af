package dev.emm.onboarding.core.web.security;

import static dev.emm.onboarding.core.web.security.IssuerSettings.PREFIX;

import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.net.URI;
import java.text.ParseException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Fetches the issuer's signing keys within five seconds, or gives an {@code unavailable} problem with the cause. */
@Component
class IssuerClient {

    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final IssuerSettings settings;
    private final WebClient client;

    IssuerClient(IssuerSettings settings, WebClientFactory clients) {
        this.settings = settings;
        this.client = clients.create("issuer", TIMEOUT.multipliedBy(2), 4);
    }

    Mono<JWKSet> fetchKeys() {
        return Mono.justOrEmpty(settings.jwkSetUri())
                .switchIfEmpty(Mono.defer(this::discover))
                .flatMap(this::get)
                .map(IssuerClient::parseKeys)
                .timeout(TIMEOUT)
                .onErrorMap(
                        error -> !(error instanceof ProblemException),
                        error -> explain(error).toException());
    }

    /** Looks where OpenID Connect puts the document, and then where RFC 8414 does. */
    private Mono<String> discover() {
        String issuer = IssuerSettings.withoutSlash(settings.issuerUri());
        String path = URI.create(issuer).getRawPath();
        String origin = issuer.substring(0, issuer.length() - path.length());
        return Flux.just(
                        issuer + "/.well-known/openid-configuration",
                        origin + "/.well-known/openid-configuration" + path,
                        origin + "/.well-known/oauth-authorization-server" + path)
                .distinct()
                .concatMap(url -> get(url).onErrorComplete(IssuerClient::isRefusal))
                .next()
                .map(this::keysUrlIn)
                .switchIfEmpty(problem("The issuer shows this service no discovery document. An operator must check"
                                + " %s.issuer-uri, or set jwk-set-uri.".formatted(PREFIX))
                        .toError());
    }

    private Mono<String> get(String url) {
        return client.get()
                .uri(URI.create(url))
                .retrieve()
                .onStatus(status -> !status.is2xxSuccessful(), reply -> reply.createException())
                .bodyToMono(String.class)
                .defaultIfEmpty("");
    }

    private String keysUrlIn(String document) {
        try {
            Map<String, Object> members = JSONObjectUtils.parse(document);
            String issuer = JSONObjectUtils.getString(members, "issuer");
            if (!settings.issuerUri().equals(issuer)) {
                throw problem("The issuer in the discovery document " + settings.differenceOf(issuer))
                        .toException();
            }
            if (members.get("jwks_uri") instanceof String url) {
                return url;
            }
            throw problem("The issuer's discovery document has no jwks_uri.").toException();
        } catch (ParseException e) {
            throw problem("The issuer's discovery document is not JSON.").toException();
        }
    }

    private static JWKSet parseKeys(String document) {
        try {
            return JWKSet.parse(document).toPublicJWKSet();
        } catch (ParseException e) {
            throw problem("The issuer's keys are not a JWK set. An operator must check their URL.")
                    .toException();
        }
    }

    private static boolean isRefusal(Throwable error) {
        return error instanceof WebClientResponseException reply
                && reply.getStatusCode().is4xxClientError();
    }

    private static Problem explain(Throwable error) {
        if (error instanceof WebClientResponseException reply) {
            return problem(
                    "The issuer answered %s.".formatted(reply.getStatusCode().value()));
        }
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(error);
        return cause instanceof TimeoutException
                ? problem("The issuer did not answer in time.")
                : problem("The issuer cannot be reached (%s). An operator must check its URL, the proxy and the trusted"
                                .formatted(cause.getClass().getSimpleName())
                        + " certificates.");
    }

    private static Problem problem(String cause) {
        return ProblemType.UNAVAILABLE.because("Tokens cannot be checked without their issuer's keys. " + cause);
    }
}
