package dev.emm.onboarding.webhooks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.webhooks.WebhookProbe.Reachability;
import org.junit.jupiter.api.Test;
import org.springframework.mock.env.MockEnvironment;

class WebhookProbeIT {

    @Test
    void eachEndpointIsTriedAndNoneGetsARequest() {
        var gone = new WebhookReceiver();
        var clients = new WebClientFactory();
        try (var console = new WebhookReceiver()) {
            var settings = new WebhookSettings(new MockEnvironment()
                    .withProperty("emm.webhooks.console.url", console.url().replace("//", "//user:hush@"))
                    .withProperty("emm.webhooks.console.secrets", console.secret())
                    .withProperty("emm.webhooks.gone.url", gone.url() + "?key=hush")
                    .withProperty("emm.webhooks.gone.secrets", gone.secret()));
            gone.close();

            assertThat(new WebhookProbe(settings, clients).probe().toIterable())
                    .containsExactlyInAnyOrder(
                            new Reachability("console", null),
                            new Reachability("gone", "the connection to it, or to the proxy, was refused"));
            assertThat(console.requests()).isEmpty();
        } finally {
            clients.destroy();
        }
    }
}
