package dev.emm.onboarding.core.web.server;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/**
 * The server's limits.
 *
 * @param maxRequests how many authenticated requests a replica holds at once
 */
@ConfigurationProperties(value = "emm.http", ignoreUnknownFields = false)
public record HttpSettings(@DefaultValue("2000") int maxRequests) {

    public HttpSettings {
        Assert.isTrue(maxRequests > 0, "emm.http.max-requests must be positive");
    }
}
