package dev.emm.onboarding.core.work;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/**
 * The timing of background work.
 *
 * @param lease how long a worker owns an enterprise without renewing
 * @param settle how long after its time-out a request may still land
 * @param keyPatience how long a key may be rejected, or fail to be stored, before it is given up
 * @param stallAfter how long work, or a key's health check, may keep failing before it needs attention
 * @param concurrency how many jobs a replica runs at once; the rest wait in the database
 */
@ConfigurationProperties(value = "emm.work", ignoreUnknownFields = false)
public record WorkSettings(
        @DefaultValue("60s") Duration lease,
        @DefaultValue("90s") Duration settle,
        @DefaultValue("15m") Duration keyPatience,
        @DefaultValue("1s") Duration retryMin,
        @DefaultValue("60s") Duration retryMax,
        @DefaultValue("1s") Duration poll,
        @DefaultValue("30m") Duration stallAfter,
        @DefaultValue("64") int concurrency) {

    public WorkSettings {
        Assert.isTrue(!settle.isNegative(), "emm.work.settle must not be negative");
        Assert.isTrue(keyPatience.toMillis() > 0, "emm.work.key-patience must be positive");
        Assert.isTrue(retryMin.toMillis() > 0, "emm.work.retry-min must be positive");
        Assert.isTrue(retryMax.compareTo(retryMin) >= 0, "emm.work.retry-max must be at least emm.work.retry-min");
        Assert.isTrue(poll.toMillis() > 0, "emm.work.poll must be positive");
        Assert.isTrue(stallAfter.toMillis() > 0, "emm.work.stall-after must be positive");
        Assert.isTrue(concurrency > 0, "emm.work.concurrency must be positive");
    }
}
