package dev.emm.onboarding.sandbox.google.transport;

import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;

/** Errors that a fault can answer with, in place of its kind's usual reply. Each endpoint words them in its protocol. */
public enum GoogleError {
    /** 499. */
    CANCELLED(Cause.CANCELLED, "The operation was cancelled."),
    /** 409, which asks for a retry. */
    ABORTED(Cause.ABORTED, "The operation was aborted. Try it again."),
    /** 404 in Google's own format, whether or not the thing exists. */
    NOT_FOUND(Cause.NOT_FOUND, "Requested entity was not found."),
    /** 403 from VPC Service Controls. */
    SECURITY_POLICY_VIOLATED(Cause.PERIMETER, "Request is prohibited by organization's policy."),
    BILLING_DISABLED(Cause.BILLING_DISABLED, "This API method requires billing to be enabled."),
    IAM_PERMISSION_DENIED(Cause.PERMISSION_MISSING, "Permission denied on the resource (or it may not exist)."),
    /** {@code FAILED_PRECONDITION}, the code that a destroyed version gives too. */
    KMS_UNAVAILABLE(Cause.OUT_OF_ORDER, "The Cloud KMS key of this secret cannot be used."),
    DISABLED_CLIENT(Cause.DISABLED_CLIENT, "The OAuth client was disabled."),
    DELETED_CLIENT(Cause.DELETED_CLIENT, "The OAuth client was deleted."),
    ROBOT_DISABLED(Cause.INVALID_GRANT, "Robot is disabled."),
    UNAUTHORIZED_CLIENT(
            Cause.UNAUTHORIZED_CLIENT, "Client is unauthorized to retrieve access tokens using this method."),
    INVALID_SCOPE(Cause.INVALID_SCOPE, "Invalid OAuth scope or ID token audience provided.");

    private final Cause cause;
    private final String text;

    GoogleError(Cause cause, String text) {
        this.cause = cause;
        this.text = text;
    }

    public Refusal refusal() {
        return cause.because(text);
    }
}
