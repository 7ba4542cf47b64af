package dev.emm.onboarding.rotation;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/**
 * @param overlap how long the old key stays valid after the switch
 * @param maxAge keys older than this are rotated without a request; never, if absent
 */
@ConfigurationProperties(value = "emm.rotation", ignoreUnknownFields = false)
record RotationSettings(
        @DefaultValue("1h") Duration overlap, @Nullable Duration maxAge) {

    RotationSettings {
        Assert.isTrue(!overlap.isNegative(), "emm.rotation.overlap must not be negative");
        Assert.isTrue(
                maxAge == null || maxAge.compareTo(overlap) > 0,
                "emm.rotation.max-age must be longer than emm.rotation.overlap");
    }
}
