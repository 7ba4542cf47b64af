package dev.emm.onboarding.events;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.util.Assert;

/** @param tokenRetention how long {@code TOKEN_ISSUED} events are kept; for ever if it is not set */
@ConfigurationProperties(value = "emm.events", ignoreUnknownFields = false)
record EventsSettings(@Nullable Duration tokenRetention) {

    EventsSettings {
        // A number without a unit means milliseconds, so "30" would purge everything.
        Assert.isTrue(
                tokenRetention == null || (tokenRetention.toSeconds() >= 1 && tokenRetention.toDays() <= 36_500),
                "emm.events.token-retention must be between 1s and 36500d, with its unit, such as 30d");
    }
}
