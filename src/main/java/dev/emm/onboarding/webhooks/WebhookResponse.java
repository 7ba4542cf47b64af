package dev.emm.onboarding.webhooks;

import java.time.Duration;

/**
 * An endpoint's reply to a delivery.
 *
 * @param retryAfter zero if it named no time
 */
record WebhookResponse(int status, Duration retryAfter) {

    /** No status came. */
    static final WebhookResponse NONE = new WebhookResponse(0, Duration.ZERO);

    boolean isSuccess() {
        return status / 100 == 2;
    }

    /** Whether the endpoint as a whole asks for no requests during {@link #retryAfter}. */
    boolean asksForPause() {
        return (status == 429 || status == 503) && !retryAfter.isZero();
    }

    /** Whether the endpoint is up and has turned down this one event. */
    boolean isRefusal() {
        return status / 100 == 4 && status != 408 && status != 429;
    }
}
