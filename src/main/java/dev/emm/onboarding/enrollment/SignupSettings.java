package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.text.DomainNames;
import java.time.Duration;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;

/** @param callbackHosts the hosts to which Google may send an admin back; any, if empty */
@ConfigurationProperties(value = "emm.signup", ignoreUnknownFields = false)
record SignupSettings(
        @DefaultValue("24h") Duration ttl, @DefaultValue List<String> callbackHosts) {

    SignupSettings {
        Assert.isTrue(ttl.toMillis() > 0, "emm.signup.ttl must be positive");
        callbackHosts = callbackHosts.stream()
                .map(host -> DomainNames.toAscii(host)
                        .orElseThrow(
                                () -> new IllegalArgumentException("emm.signup.callback-hosts must be host names")))
                .toList();
    }

    boolean admits(SignupCallback callback) {
        return callbackHosts.isEmpty() || callbackHosts.stream().anyMatch(callback.host()::equalsIgnoreCase);
    }
}
