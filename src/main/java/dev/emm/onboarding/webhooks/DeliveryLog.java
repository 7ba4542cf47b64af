package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.http.NetworkFailures;
import dev.emm.onboarding.core.problem.OncePerSecond;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts one endpoint's deliveries, and logs why they fail: at most once a second, and never with the URL. */
final class DeliveryLog {

    private static final Logger log = LoggerFactory.getLogger(DeliveryLog.class);

    private final OncePerSecond warnings = new OncePerSecond();
    private final String endpoint;
    private final Counter delivered;
    private final Counter failed;

    DeliveryLog(WebhookEndpoint endpoint, MeterRegistry meters) {
        this.endpoint = endpoint.name();
        this.delivered = counter(meters, endpoint, "delivered");
        this.failed = counter(meters, endpoint, "failed");
    }

    void answered(Delivery delivery, WebhookResponse answer) {
        if (answer.isSuccess()) {
            delivered.increment();
        } else if (answer.asksForPause()) {
            failed(
                    delivery,
                    "it answered %s, and is left alone for %s s"
                            .formatted(answer.status(), answer.retryAfter().toSeconds()));
        } else {
            failed(delivery, "it answered " + answer.status());
        }
    }

    void unanswered(Delivery delivery, Throwable error) {
        failed(delivery, NetworkFailures.describe(error));
    }

    private void failed(Delivery delivery, String reason) {
        failed.increment();
        if (warnings.isDue()) {
            log.atWarn()
                    .addKeyValue("enterprise", delivery.event().enterpriseId())
                    .log(
                            "The webhook endpoint {} did not take event {} at attempt {}: {}.",
                            endpoint,
                            delivery.event().id(),
                            delivery.attempt(),
                            reason);
        }
    }

    private static Counter counter(MeterRegistry meters, WebhookEndpoint endpoint, String outcome) {
        return Counter.builder("emm.webhook.deliveries")
                .description("Attempts to deliver an event")
                .tags("endpoint", endpoint.name(), "outcome", outcome)
                .register(meters);
    }
}
