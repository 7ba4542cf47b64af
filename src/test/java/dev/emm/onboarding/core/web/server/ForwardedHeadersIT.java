package dev.emm.onboarding.core.web.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.api.Test;

class ForwardedHeadersIT {

    @Test
    void thePrefixThatAProxyHasStrippedIsGivenBackToTheCaller() {
        try (var world = new World()) {
            Api api = world.start(
                            "server.request.header.forwarded.strategy=framework",
                            "server.request.header.forwarded.use-prefix=true")
                    .api()
                    .with("X-Forwarded-Prefix", "/emm");
            String path = world.unrecorded().path();

            assertThat(api.put(path).is(201).header("Location")).isEqualTo("/emm" + path);
            assertThat(api.get("/v3/api-docs").at("/servers/0/url")).isEqualTo("/emm");
        }
    }
}
