package dev.emm.onboarding.core.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.emm.onboarding.core.http.ConnectProxy.Mode;
import dev.emm.onboarding.testing.Patiently;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.web.reactive.function.client.WebClient;

class WebClientFactoryIT {

    // In these modes the proxy connects to nothing, so nothing need listen here.
    private static final int PORT = 1;

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({
        "http, FORBID, true",
        "http, HANG_UP, true",
        "http, HANG, true",
        "https, FORBID, true",
        "https, HANG_UP, true",
        "https, HANG, true",
        "https, SILENT, true",
        "http, SILENT, false"
    })
    void aRequestNeverLeftUnlessItWasWrittenIntoAnOpenTunnel(String scheme, Mode mode, boolean neverLeft)
            throws IOException {
        try (var proxy = new ConnectProxy()) {
            proxy.behave(mode);
            var clients = new WebClientFactory(proxy.selecting(uri -> true));
            WebClient client = clients.create("test", Duration.ofSeconds(4), 1);

            // On a busy machine, an attempt can run out of time before it has reached the proxy's trouble.
            Patiently.untilAsserted(() -> {
                Throwable error = catchThrowable(() -> client.post()
                        .uri(scheme + "://127.0.0.1:" + PORT)
                        .bodyValue("once")
                        .retrieve()
                        .toBodilessEntity()
                        .block());

                assertThat(proxy.requestsFor(PORT)).isNotEmpty();
                assertThat(RequestNotSentException.isCauseOf(error))
                        .as("%s", error)
                        .isEqualTo(neverLeft);
            });
            clients.destroy();
        }
    }
}
