package dev.emm.onboarding.core.problem;

import java.util.Locale;
import java.util.Map;

/** Every kind of problem that the API reports. The codes are part of the contract. */
public enum ProblemType {
    INVALID_REQUEST(400, "Invalid request"),
    UNAUTHENTICATED(401, "Not authenticated"),
    FORBIDDEN(403, "Permission missing"),
    NOT_FOUND(404, "No such route"),
    ENTERPRISE_NOT_FOUND(404, "No such enterprise"),
    SIGNUP_NOT_FOUND(404, "No such sign-up"),
    METHOD_NOT_ALLOWED(405, "Method not allowed"),
    NOT_ACCEPTABLE(406, "Not acceptable"),
    OUT_OF_ORDER(409, "Out of order"),
    WORK_IN_PROGRESS(409, "Other work is in progress"),
    KEY_LOST(409, "The key is lost"),
    TOO_LARGE(413, "Request too large"),
    UNSUPPORTED_MEDIA_TYPE(415, "Unsupported media type"),
    GOOGLE_REFUSED(422, "Google refused"),
    KEY_REJECTED(422, "Google rejects the key"),
    ACCOUNT_NOT_ALLOWED(422, "The account cannot serve this enterprise"),
    IDEMPOTENCY_KEY_REUSED(422, "Idempotency key reused"),
    INTERNAL_ERROR(500, "Internal error"),
    OUTCOME_UNKNOWN(502, "Outcome unknown"),
    UNAVAILABLE(503, "Unavailable"),
    KEY_NOT_READY(503, "The key does not work yet");

    private final int status;
    private final String title;

    ProblemType(int status, String title) {
        this.status = status;
        this.title = title;
    }

    public int status() {
        return status;
    }

    public String title() {
        return title;
    }

    public String uri() {
        return "urn:emm-onboarding:" + name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Whether waiting can end the problem. Work retries after these, and blocks on the others. */
    public boolean isRetryable() {
        return status >= 500;
    }

    public Problem because(String detail) {
        return new Problem(this, detail, Map.of());
    }
}
