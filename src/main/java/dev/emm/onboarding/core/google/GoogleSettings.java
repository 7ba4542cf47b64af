package dev.emm.onboarding.core.google;

import dev.emm.onboarding.core.text.Hosts;
import java.net.URI;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/**
 * How to reach Google, and as whom.
 *
 * @param credentials the path of the EMM's master key file, or {@code application-default}
 * @param timeout for one call, to Secret Manager too
 */
@ConfigurationProperties(value = "emm.google", ignoreUnknownFields = false)
public record GoogleSettings(
        String credentials,

        @DefaultValue("https://androidenterprise.googleapis.com/androidenterprise/v1/")
        URI apiUrl,

        @DefaultValue(GoogleSettings.TOKEN_URL) URI tokenUrl,
        @DefaultValue("30s") Duration timeout) {

    public static final String TOKEN_URL = "https://oauth2.googleapis.com/token";

    public GoogleSettings {
        Assert.isTrue(Hosts.isConfidential(apiUrl), "emm.google.api-url must be HTTPS, or HTTP on loopback");
        Assert.isTrue(Hosts.isConfidential(tokenUrl), "emm.google.token-url must be HTTPS, or HTTP on loopback");
        Assert.isTrue(timeout.toMillis() > 0, "emm.google.timeout must be positive");
    }
}
