package dev.emm.onboarding.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnvironmentProxyTest {

    private static final URI SERVICE = URI.create("https://emm.corp.example");

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "emm.corp.example|*|true",
                "emm.corp.example|localhost, .CORP.example|true",
                "emm.corp.example|corp.example|true",
                "emm.corp.example|*.corp.example|true",
                "corp.example|.corp.example|true",
                "emm.corp.example|orp.example,,|false",
                "emm.corp.example|emm.corp.example:443|true",
                "emm.corp.example:8443|emm.corp.example:443|false",
                "emm.corp.example|10.0.0.0/8|false",
                "10.1.2.3|10.0.0.0/8|true",
                "11.1.2.3|10.0.0.0/8,10.1.2.3,::/0|false",
                "10.1.2.3|10.*|true",
                "[::1]:8443|::1|true",
                "[::1]|[::1]:443|true",
                "localhost|example.com|false"
            })
    void noProxyNamesWhatIsReachedDirectly(String host, String exceptions, boolean direct) {
        assertThat(EnvironmentProxy.toward(
                                URI.create("https://" + host),
                                Map.of("HTTPS_PROXY", "proxy:3128", "no_proxy", exceptions))
                        .isEmpty())
                .isEqualTo(direct);
    }

    @ParameterizedTest
    @CsvSource({
        "https_proxy,http://proxy:3128/,proxy:3128,",
        "HTTPS_PROXY,my_proxy,my_proxy:80,",
        "ALL_PROXY,http://ann:p%40ss+w@[::1]:8080,::1:8080,ann:p@ss+w",
        "HTTPS_PROXY,ann:p@ss@proxy:1,proxy:1,ann:p@ss"
    })
    void theProxyIsReadAsPeopleWriteIt(String variable, String value, String address, String user) {
        EnvironmentProxy proxy =
                EnvironmentProxy.toward(SERVICE, Map.of(variable, value)).orElseThrow();

        assertThat(proxy).hasToString("the proxy " + address);
        assertThat(proxy.authorization() == null ? null : proxy.authorization().reveal())
                .isEqualTo(user == null ? null : "Basic " + Base64.getEncoder().encodeToString(user.getBytes(UTF_8)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"socks5://ann:hunter2@proxy:1080", "http://ann:hunter2%@proxy", "ann:hunter2@proxy:99999"})
    void aProxyThatCannotBeUsedIsRefusedWithoutItsPassword(String value) {
        assertThatThrownBy(() -> EnvironmentProxy.toward(SERVICE, Map.of("HTTPS_PROXY", value)))
                .hasMessageStartingWith("HTTPS_PROXY must be")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void noProxySeesKeysInTheClear() {
        assertThat(EnvironmentProxy.toward(URI.create("http://emm.corp.example"), Map.of("ALL_PROXY", "proxy:3128")))
                .isEmpty();
    }
}
