package dev.emm.onboarding.sandbox.google.transport;

import io.grpc.Status.Code;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** An error reply. Each endpoint words it in its own protocol. */
public final class Refusal extends RuntimeException {

    private static final long serialVersionUID = 1L;

    /** The names that one cause has in Google's several error formats. */
    public enum Cause {
        INVALID(400, Code.INVALID_ARGUMENT, "badRequest", "invalid_request", null),
        INVALID_GRANT(400, Code.INVALID_ARGUMENT, "badRequest", "invalid_grant", null),
        OUT_OF_ORDER(400, Code.FAILED_PRECONDITION, "failedPrecondition", "invalid_request", null),
        FORBIDDEN(403, Code.PERMISSION_DENIED, "forbidden", "access_denied", null),
        NOT_FOUND(404, Code.NOT_FOUND, "notFound", "invalid_request", null),
        EXISTS(409, Code.ALREADY_EXISTS, "duplicate", "invalid_request", null),
        UNAUTHENTICATED(401, Code.UNAUTHENTICATED, "authError", "invalid_client", null),
        API_DISABLED(403, Code.PERMISSION_DENIED, "accessNotConfigured", "access_denied", "SERVICE_DISABLED"),
        SCOPE_MISSING(
                403,
                Code.PERMISSION_DENIED,
                "insufficientPermissions",
                "invalid_scope",
                "ACCESS_TOKEN_SCOPE_INSUFFICIENT"),
        THROTTLED(429, Code.RESOURCE_EXHAUSTED, "rateLimitExceeded", "rate_limit_exceeded", "RATE_LIMIT_EXCEEDED"),
        UNAVAILABLE(503, Code.UNAVAILABLE, "backendError", "temporarily_unavailable", null),
        CANCELLED(499, Code.CANCELLED, "backendError", "temporarily_unavailable", null),
        ABORTED(409, Code.ABORTED, "aborted", "temporarily_unavailable", null),
        PERIMETER(403, Code.PERMISSION_DENIED, "vpcServiceControls", "access_denied", "SECURITY_POLICY_VIOLATED"),
        BILLING_DISABLED(403, Code.PERMISSION_DENIED, "accountDisabled", "access_denied", "BILLING_DISABLED"),
        PERMISSION_MISSING(403, Code.PERMISSION_DENIED, "forbidden", "access_denied", "IAM_PERMISSION_DENIED"),
        DISABLED_CLIENT(400, Code.INVALID_ARGUMENT, "badRequest", "disabled_client", null),
        DELETED_CLIENT(401, Code.UNAUTHENTICATED, "authError", "deleted_client", null),
        UNAUTHORIZED_CLIENT(401, Code.UNAUTHENTICATED, "authError", "unauthorized_client", null),
        INVALID_SCOPE(400, Code.INVALID_ARGUMENT, "badRequest", "invalid_scope", null);

        public final int httpStatus;
        public final Code code;
        public final String legacyReason;
        public final String oauthError;
        public final @Nullable String errorInfoReason;

        Cause(int httpStatus, Code code, String legacyReason, String oauthError, @Nullable String errorInfoReason) {
            this.httpStatus = httpStatus;
            this.code = code;
            this.legacyReason = legacyReason;
            this.oauthError = oauthError;
            this.errorInfoReason = errorInfoReason;
        }

        /** Whether it is a verdict on the request, not on the caller's set-up or the moment. */
        public boolean isDefinite() {
            return switch (this) {
                case INVALID, INVALID_GRANT, OUT_OF_ORDER, FORBIDDEN, NOT_FOUND, EXISTS -> true;
                default -> false;
            };
        }

        public Refusal because(String text) {
            return new Refusal(this, text, null);
        }
    }

    public final Cause why;
    public final String text;
    final @Nullable Duration retryAfter;

    private Refusal(Cause why, String text, @Nullable Duration retryAfter) {
        super(text, null, false, false);
        this.why = why;
        this.text = text;
        this.retryAfter = retryAfter;
    }

    public static Refusal throttled(Duration retryAfter) {
        return new Refusal(Cause.THROTTLED, "Quota exceeded for requests per minute.", retryAfter);
    }

    public static Refusal badSignature() {
        return Cause.INVALID_GRANT.because("Invalid JWT Signature.");
    }

    public static Refusal accountNotFound() {
        return Cause.INVALID_GRANT.because("Invalid grant: account not found");
    }

    public static Refusal clockSkew() {
        return Cause.INVALID_GRANT.because("Invalid JWT: Token must be a short-lived token (60 minutes) and in a"
                + " reasonable timeframe. Check your iat and exp values in the JWT claim.");
    }
}
