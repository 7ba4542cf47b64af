package dev.emm.onboarding.sandbox.google.accounts;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.CallDispatcher;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.CallResult;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import java.security.interfaces.RSAPublicKey;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Google's OAuth endpoint for service accounts, which takes the JWT-bearer grant and nothing besides. */
public final class TokenEndpoint {

    public static final String PATH = "/token";

    private static final String GRANT_TYPE = "urn:ietf:params:oauth:grant-type:jwt-bearer";
    private static final Duration MAX_LIFETIME = Duration.ofHours(1);
    private static final Duration MAX_SKEW = Duration.ofMinutes(5);

    private record Assertion(SignedJWT jwt, JWTClaimsSet claims) {

        static Optional<Assertion> parse(String text) {
            try {
                SignedJWT jwt = SignedJWT.parse(text);
                return Optional.of(new Assertion(jwt, jwt.getJWTClaimsSet()));
            } catch (ParseException e) {
                return Optional.empty();
            }
        }

        String issuer() {
            return Objects.requireNonNullElse(claims.getIssuer(), "");
        }

        boolean isSignedBy(RSAPublicKey key) {
            try {
                return JWSAlgorithm.RS256.equals(jwt.getHeader().getAlgorithm()) && jwt.verify(new RSASSAVerifier(key));
            } catch (JOSEException e) {
                return false;
            }
        }
    }

    private record TokenReply(String keyId, String accessToken, Duration lifetime) {}

    private final CallDispatcher dispatcher;
    private final SimulatedAccounts accounts;
    private final ProofMonitor proofs;
    private final Behaviour behaviour;
    private final IssuedSecrets issued;

    public TokenEndpoint(
            CallDispatcher dispatcher,
            SimulatedAccounts accounts,
            ProofMonitor proofs,
            Behaviour behaviour,
            IssuedSecrets issued) {
        this.dispatcher = dispatcher;
        this.accounts = accounts;
        this.proofs = proofs;
        this.behaviour = behaviour;
        this.issued = issued;
    }

    public CompletableFuture<SimulatedResponse> handle(ReceivedRequest request) {
        Map<String, List<String>> form = request.form();
        Optional<Assertion> assertion =
                Assertion.parse(form.getOrDefault("assertion", List.of("")).get(0));
        String email = assertion.map(Assertion::issuer).orElse("");
        var call = new RecordedCall(
                email.equals(SimulatedAccounts.MASTER) ? Method.MASTER_TOKEN : Method.TOKEN,
                accounts.enterpriseOf(email));
        return dispatcher
                .dispatch(call, () -> {
                    checkForm(request, form);
                    behaviour.get(Trait.INCIDENT, call.enterpriseId()).strike(call.method());
                    return exchange(
                            assertion.orElseThrow(() -> Cause.INVALID.because("The assertion is not a signed JWT.")),
                            call.enterpriseId());
                })
                .thenApply(answer -> {
                    if (answer instanceof CallResult.Reply<TokenReply> done) {
                        proofs.tokenWon(done.reply().keyId());
                    }
                    return SimulatedResponse.of(answer, TokenEndpoint::success, TokenEndpoint::error);
                });
    }

    private static void checkForm(ReceivedRequest request, Map<String, List<String>> form) {
        if (!request.verb().equals("POST") || !request.hasContentType("application/x-www-form-urlencoded")) {
            throw Cause.INVALID.because("The request must be a POST of a form.");
        }
        if (request.headers().contains("Authorization")) {
            throw Cause.INVALID.because("This grant takes no Authorization header.");
        }
        if (!form.keySet().equals(Set.of("grant_type", "assertion"))
                || form.values().stream().anyMatch(values -> values.size() > 1)) {
            throw Cause.INVALID.because("The form must hold grant_type and assertion, once each, and nothing else.");
        }
        if (!List.of(GRANT_TYPE).equals(form.get("grant_type"))) {
            throw Cause.INVALID.because("The grant_type must be " + GRANT_TYPE + ".");
        }
    }

    private TokenReply exchange(Assertion assertion, @Nullable String enterpriseId) {
        JWTClaimsSet claims = assertion.claims();
        if (behaviour.get(Trait.DELETED_CLIENT_ERRORS, enterpriseId) && accounts.wasDeleted(assertion.issuer())) {
            throw GoogleError.DELETED_CLIENT.refusal();
        }
        String keyId =
                accounts.signer(assertion.issuer(), assertion.jwt().getHeader().getKeyID(), assertion::isSignedBy);
        checkTimes(claims);
        if (!claims.getAudience().equals(List.of(SimulatedAccounts.TOKEN_URI))) {
            throw Cause.INVALID_GRANT.because("Invalid JWT: Failed audience check.");
        }
        if (!(claims.getClaim("scope") instanceof String scopes) || scopes.isBlank()) {
            throw Cause.INVALID.because("The assertion must name its scopes in one string.");
        }
        issued.add(
                IssuedSecrets.SecretType.ASSERTION,
                assertion.jwt().getSignature().toString());
        Duration lifetime = behaviour.get(Trait.TOKEN_LIFETIME, enterpriseId);
        return new TokenReply(keyId, accounts.newAccessToken(assertion.issuer(), scopes, lifetime), lifetime);
    }

    private static void checkTimes(JWTClaimsSet claims) {
        if (claims.getIssueTime() == null || claims.getExpirationTime() == null) {
            throw Refusal.clockSkew();
        }
        Instant now = Instant.now();
        Instant issuedAt = claims.getIssueTime().toInstant();
        Instant expiresAt = claims.getExpirationTime().toInstant();
        if (issuedAt.isAfter(now.plus(MAX_SKEW))
                || expiresAt.isBefore(now)
                || expiresAt.isAfter(issuedAt.plus(MAX_LIFETIME))) {
            throw Refusal.clockSkew();
        }
    }

    private static SimulatedResponse success(TokenReply grant) {
        return SimulatedResponse.json(
                200,
                Json.object()
                        .put("access_token", grant.accessToken())
                        .put("expires_in", grant.lifetime().toSeconds())
                        .put("token_type", "Bearer")
                        .put("member_from_the_future", true));
    }

    private static SimulatedResponse error(Refusal refusal) {
        return SimulatedResponse.json(
                refusal.why.httpStatus,
                Json.object().put("error", refusal.why.oauthError).put("error_description", refusal.text));
    }
}
