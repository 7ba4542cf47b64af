package dev.emm.onboarding.core.google.oauth;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.google.GoogleHttpClient;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.Upstream;
import dev.emm.onboarding.core.google.UpstreamFactory;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.text.SecretText;
import org.springframework.security.oauth2.client.endpoint.JwtBearerGrantRequest;
import org.springframework.security.oauth2.client.endpoint.WebClientReactiveJwtBearerTokenResponseClient;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.endpoint.OAuth2AccessTokenResponse;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.ClientResponse;
import reactor.core.publisher.Mono;

/**
 * Trades a key for a fresh access token, by the JWT-bearer grant. Nothing is cached, because only a fresh exchange
 * proves a key. The outcome is refused only if Google rejects the key itself: a wrong clock or an outage never counts
 * against it.
 */
@Component
public class TokenClient {

    /** The reason of a refusal that has been repeated already. */
    public static final String ACCOUNT_NOT_FOUND = "accountNotFound";

    // Google publishes no quota for this endpoint. The limit only keeps a runaway loop polite.
    private static final int CALLS_PER_MINUTE = 120_000;

    // Google now and then fails to find a healthy account, so that answer is believed only when it is repeated.
    private final IdempotentRetry secondOpinion =
            new IdempotentRetry("oauth", it -> it.isRefusedFor(ACCOUNT_NOT_FOUND));
    private final WebClientReactiveJwtBearerTokenResponseClient client =
            new WebClientReactiveJwtBearerTokenResponseClient();
    private final ClientRegistration registration;
    private final Upstream upstream;

    TokenClient(GoogleSettings settings, GoogleHttpClient http, UpstreamFactory upstreams) {
        this.upstream = upstreams.named("oauth", CALLS_PER_MINUTE);
        this.registration = ClientRegistration.withRegistrationId("google")
                .authorizationGrantType(AuthorizationGrantType.JWT_BEARER)
                .clientAuthenticationMethod(ClientAuthenticationMethod.NONE)
                .clientId("unused")
                .tokenUri(settings.tokenUrl().toString())
                .build();
        // The assertion is all the authentication that Google takes.
        client.setParametersCustomizer(parameters -> parameters.remove("client_id"));
        client.setWebClient(http.client()
                .mutate()
                .filter((request, next) -> next.exchange(request).flatMap(TokenClient::raiseFailure))
                .build());
    }

    public Mono<Outcome<AccessToken>> exchange(KeyFile key) {
        return trade(key, AssertionSigner.signedBy(key));
    }

    /** Names this id in the assertion, to find out whether it is the key's own. */
    public Mono<Outcome<AccessToken>> exchangeNaming(KeyFile key, String keyId) {
        return trade(key, AssertionSigner.signedBy(key, keyId));
    }

    private Mono<Outcome<AccessToken>> trade(KeyFile key, Mono<Jwt> signed) {
        return signed.flatMap(assertion -> upstream.call("token", key.email(), secondOpinion.of(post(assertion))));
    }

    private Mono<Outcome<AccessToken>> post(Jwt assertion) {
        return client.getTokenResponse(new JwtBearerGrantRequest(registration, assertion))
                .map(TokenClient::granted)
                .onErrorResume(error -> Mono.just(
                        error instanceof Declined declined
                                ? TokenErrorClassifier.judge(declined.reply)
                                : GoogleHttpClient.broken("a token request", error)));
    }

    // Spring Security raises the same exception for a 400 and a 503, so failures are taken out before it sees them.
    private static Mono<ClientResponse> raiseFailure(ClientResponse response) {
        return response.statusCode().is2xxSuccessful()
                ? Mono.just(response)
                : HttpReply.read(response).flatMap(reply -> Mono.error(new Declined(reply)));
    }

    private static Outcome<AccessToken> granted(OAuth2AccessTokenResponse response) {
        OAuth2AccessToken token = response.getAccessToken();
        return new Outcome.Done<>(new AccessToken(
                new SecretText(token.getTokenValue()),
                requireNonNull(token.getIssuedAt()),
                requireNonNull(token.getExpiresAt())));
    }

    private static final class Declined extends RuntimeException {

        private final transient HttpReply reply;

        Declined(HttpReply reply) {
            super(null, null, false, false);
            this.reply = reply;
        }
    }
}
