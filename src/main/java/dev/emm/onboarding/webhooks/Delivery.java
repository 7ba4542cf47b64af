package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.emm.onboarding.events.Event;
import java.time.Instant;
import java.util.UUID;

/**
 * One attempt to send an event, under a lease on its enterprise's queue.
 *
 * @param attempt counts from 1
 */
record Delivery(Event event, int attempt, UUID leaseId) {

    record Payload(String type, Instant timestamp, Event data) {}

    Payload payload() {
        return new Payload(event.type(), event.at(), event);
    }

    /** The same for every attempt, and different for every event. */
    String webhookId() {
        String identity = event.id() + " " + event.enterpriseId() + " " + event.at();
        return "msg_" + Hashing.sha256().hashString(identity, UTF_8).toString().substring(0, 32);
    }
}
