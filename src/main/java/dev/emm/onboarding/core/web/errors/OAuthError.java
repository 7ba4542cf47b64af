package dev.emm.onboarding.core.web.errors;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.emm.onboarding.core.problem.Problem;

/** A problem as an error of RFC 6749, since OAuth's client libraries read no other kind. */
public record OAuthError(
        @JsonIgnore int status,
        String error,
        @JsonProperty("error_description") String description) {

    /** A problem's member that names its OAuth error, where the problem's type does not tell. */
    public static final String CODE = "oauthError";

    static OAuthError of(Problem problem) {
        // The RFC allows only these characters in a description.
        String detail = problem.detail().replaceAll("[^ !#-\\[\\]-~]", "?");
        if (problem.members().get(CODE) instanceof String code) {
            return new OAuthError(400, code, detail);
        }
        return switch (problem.type()) {
            case UNAUTHENTICATED -> new OAuthError(400, "invalid_grant", detail);
            case FORBIDDEN, ENTERPRISE_NOT_FOUND, OUT_OF_ORDER, KEY_LOST, KEY_REJECTED ->
                new OAuthError(400, "invalid_target", detail);
            case METHOD_NOT_ALLOWED -> new OAuthError(405, "invalid_request", detail);
            case INTERNAL_ERROR -> new OAuthError(500, "server_error", detail);
            default ->
                problem.type().isRetryable()
                        ? new OAuthError(503, "temporarily_unavailable", detail)
                        : new OAuthError(400, "invalid_request", detail);
        };
    }
}
