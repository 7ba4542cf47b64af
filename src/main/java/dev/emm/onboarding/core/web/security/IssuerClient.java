package dev.emm.onboarding.core.web.security;

import static dev.emm.onboarding.core.web.security.IssuerAccess.CA_FILE;
import static dev.emm.onboarding.core.web.security.IssuerAccess.TOKEN_FILE;
import static dev.emm.onboarding.core.web.security.IssuerSettings.PREFIX;
import static java.util.stream.Collectors.toSet;

import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyType;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.util.JSONObjectUtils;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.text.ParseException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Fetches the issuer's signing keys within five seconds, or gives an {@code unavailable} problem with the cause. */
@Component
class IssuerClient {

    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /** Where every Kubernetes API server has its keys, whichever of its addresses its discovery document names. */
    private static final String KUBERNETES_KEYS = "/openid/v1/jwks";

    private final IssuerSettings settings;
    private final IssuerAccess access;

    IssuerClient(IssuerSettings settings, IssuerAccess access) {
        this.settings = settings;
        this.access = access;
    }

    Mono<JWKSet> fetchKeys() {
        String keysUrl = settings.jwkSetUri();
        return Mono.fromCallable(access::newClient)
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(client -> keysUrl != null
                        ? get(client, keysUrl)
                        : discover(client).flatMap(discovered -> getAny(client, keyUrls(discovered))))
                .map(IssuerClient::parseKeys)
                .timeout(TIMEOUT)
                .onErrorMap(
                        error -> !(error instanceof ProblemException),
                        error -> explain(error).toException());
    }

    /** Matches the keys that can have signed a token which the settings admit. */
    JWKMatcher usableKeys() {
        return new JWKMatcher.Builder()
                .keyTypes(settings.algorithms().stream()
                        .map(KeyType::forAlgorithm)
                        .collect(toSet()))
                .keyUses(KeyUse.SIGNATURE, null)
                .build();
    }

    /** Looks where OpenID Connect puts the document, and then where RFC 8414 does. */
    private Mono<String> discover(WebClient client) {
        String issuer = IssuerSettings.withoutSlash(settings.issuerUri());
        String path = URI.create(issuer).getRawPath();
        String origin = issuer.substring(0, issuer.length() - path.length());
        List<String> urls = Stream.of(
                        issuer + "/.well-known/openid-configuration",
                        origin + "/.well-known/openid-configuration" + path,
                        origin + "/.well-known/oauth-authorization-server" + path)
                .distinct()
                .toList();
        return getAny(client, urls)
                .onErrorMap(
                        error -> isRefusal(error) && !isDenial(error),
                        error -> problem("The issuer shows this service no discovery document. An operator must check"
                                        + " %s.issuer-uri, or set jwk-set-uri.".formatted(PREFIX))
                                .toException())
                .map(this::keysUrlIn);
    }

    /** A Kubernetes API server often names an address that only nodes can reach, so the issuer's own is tried first. */
    private List<String> keyUrls(String discovered) {
        return access.hasToken() && discovered.endsWith(KUBERNETES_KEYS) && !access.isConfigured(URI.create(discovered))
                ? List.of(
                        URI.create(settings.issuerUri())
                                .resolve(KUBERNETES_KEYS)
                                .toString(),
                        discovered)
                : List.of(discovered);
    }

    /** The first document that is not refused, or else the first refusal. */
    private static Mono<String> getAny(WebClient client, List<String> urls) {
        return urls.stream()
                .map(url -> get(client, url))
                .reduce((first, next) -> first.onErrorResume(
                        IssuerClient::isRefusal, refusal -> next.onErrorMap(IssuerClient::isRefusal, also -> refusal)))
                .orElseThrow();
    }

    private static Mono<String> get(WebClient client, String url) {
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

    private static boolean isDenial(Throwable error) {
        return error instanceof WebClientResponseException.Unauthorized
                || error instanceof WebClientResponseException.Forbidden;
    }

    private String adviceOnDenial(WebClientResponseException denial) {
        HttpRequest request = denial.getRequest();
        if (!access.hasToken()) {
            return " It refuses requests with no token. An operator must set %s, or callers.cluster in the Helm chart"
                            .formatted(TOKEN_FILE)
                    + " if the issuer is the cluster's own API server.";
        }
        return request != null && access.isConfigured(request.getURI())
                ? " It refuses the token in %s. An operator must check that token and its rights.".formatted(TOKEN_FILE)
                : " Its keys are on another server, which does not get the token. An operator must name it in %s.jwk-set-uri."
                        .formatted(PREFIX);
    }

    private Problem explain(Throwable error) {
        if (error instanceof WebClientResponseException reply) {
            return problem(
                    "The issuer answered %s.".formatted(reply.getStatusCode().value())
                            + (isDenial(reply) ? adviceOnDenial(reply) : ""));
        }
        if (error instanceof InvalidSettingException wrongFile) {
            return problem(String.valueOf(wrongFile.getMessage()));
        }
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(error);
        if (cause instanceof GeneralSecurityException) {
            return problem(
                    "The issuer's certificate is not trusted for its name. An operator must check its URL and %s,"
                                    .formatted(CA_FILE)
                            + " or set callers.cluster in the Helm chart if the issuer is the cluster's own API server.");
        }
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
