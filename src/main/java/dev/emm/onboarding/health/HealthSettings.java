package dev.emm.onboarding.health;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/** @param interval each key is checked once in this time */
@ConfigurationProperties(value = "emm.health", ignoreUnknownFields = false)
record HealthSettings(@DefaultValue("24h") Duration interval) {

    HealthSettings {
        Assert.isTrue(interval.toMillis() > 0, "emm.health.interval must be positive");
    }
}
