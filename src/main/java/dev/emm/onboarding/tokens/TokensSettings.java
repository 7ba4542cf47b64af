package dev.emm.onboarding.tokens;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/** @param maxCached for how many enterprises a replica keeps a token */
@ConfigurationProperties(value = "emm.tokens", ignoreUnknownFields = false)
record TokensSettings(@DefaultValue("120000") int maxCached) {

    TokensSettings {
        Assert.isTrue(maxCached > 0, "emm.tokens.max-cached must be positive");
    }
}
