package dev.emm.onboarding.webhooks;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpStatusCode;

/** Counts one endpoint's deliveries, and logs why they fail: at most once a second, and never with the URL. */
final class DeliveryLog {

    private static final Logger log = LoggerFactory.getLogger(DeliveryLog.class);

    private final AtomicLong lastWarningSecond = new AtomicLong();
    private final String endpoint;
    private final Counter delivered;
    private final Counter failed;

    DeliveryLog(WebhookEndpoint endpoint, MeterRegistry meters) {
        this.endpoint = endpoint.name();
        this.delivered = counter(meters, endpoint, "delivered");
        this.failed = counter(meters, endpoint, "failed");
    }

    void answered(Delivery delivery, HttpStatusCode status) {
        if (status.is2xxSuccessful()) {
            delivered.increment();
        } else {
            failed(delivery, "it answered " + status.value());
        }
    }

    void unanswered(Delivery delivery, Throwable error) {
        String kind =
                NestedExceptionUtils.getMostSpecificCause(error).getClass().getSimpleName();
        failed(delivery, "it gave no answer (" + kind + ")");
    }

    private void failed(Delivery delivery, String reason) {
        failed.increment();
        long second = Instant.now().getEpochSecond();
        if (lastWarningSecond.getAndSet(second) != second) {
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
