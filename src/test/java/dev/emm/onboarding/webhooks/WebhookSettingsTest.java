package dev.emm.onboarding.webhooks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

class WebhookSettingsTest {

    private final String secret = WebhookReceiver.newSecret();
    private final MockEnvironment environment = new MockEnvironment();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            console.url     | ftp://user:hush@console.example/     | console.url
            console.url     | https://console.example/a b?key=hush | console.url
            console.url     | https://user:hush@/hook              | console.url
            console.url     | https://console.example:70000/?hush  | console.url
            console.url     | http://console_web:0/?hush           | console.url
            console.url     | http://console_web:hush/             | console.url
            console.url     | http://user:%hush@console.example/   | console.url
            console.url     | https://console_web/?hush            | console.url has an underscore
            console.url     | ''                                   | console.url
            console.secrets | hushhushhushhushhushhushhushhushhush | console.secrets
            console.secrets | whsec_hush                           | console.secrets
            console.secrets | whsec_hush!hushhushhushhushhushhushh | console.secrets
            console.secrets | ''                                   | console.secrets
            console.secret  | whsec_hush                           | console.secret
            console.types   | BOUND,hush                           | console.types
            other.secrets   | whsec_hush                           | other.url
            other           | https://console.example/?hush        | other
            Bad_Name.url    | https://console.example/?hush        | Bad_Name
            """)
    void aWrongSettingIsNamedAndNoValueIsQuoted(String name, String value, String blamed) {
        environment
                .withProperty("emm.webhooks.console.url", "https://console.example/?key=hush")
                .withProperty("emm.webhooks.console.secrets", secret)
                .withProperty("emm.webhooks." + name, value);

        assertThatThrownBy(() -> new WebhookSettings(environment))
                .isInstanceOf(InvalidSettingException.class)
                .hasNoCause()
                .hasMessageContaining("emm.webhooks." + blamed)
                .hasMessageNotContainingAny("hush", secret);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            http://console_web                        | http://console_web                     |
            http://Me:P%40+ss@console_web:8080/a?b=_  | http://console_web:8080/a?b=_          | Me:P@+ss
            https://token@bücher.example/ü            | https://xn--bcher-kva.example/%C3%BC   | token:
            HTTP://hooks.1st/?to=a@b                  | HTTP://hooks.1st/?to=a@b               |
            http://[::1]:8080/hook                    | http://[::1]:8080/hook                 |
            """)
    void anyHostThatANetworkCanNameIsTaken(String setting, URI url, String credentials) {
        environment
                .withProperty("emm.webhooks.console.url", setting)
                .withProperty("emm.webhooks.console.secrets", secret);

        WebhookEndpoint endpoint = new WebhookSettings(environment).endpoints().get(0);

        assertThat(endpoint.url()).isEqualTo(url);
        assertThat(endpoint.credentials()).isEqualTo(credentials);
    }

    @Test
    void secretsComeFromAMountedFileWithCommasOrLineBreaks(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("emm.webhooks.my-console.secrets"), "%1$s, %1$s\r\n%1$s\n".formatted(secret));
        environment.getPropertySources().addLast(new ConfigTreePropertySource("mounted", folder));
        environment.setProperty("emm.webhooks.my-console.url", "http://console.example/?key=hush");
        environment.setProperty("emm.webhooks.my-console.types[0]", "BOUND");

        assertThat(new WebhookSettings(environment).endpoints()).singleElement().satisfies(endpoint -> {
            assertThat(endpoint.secrets()).hasSize(3);
            assertThat(endpoint.types()).containsExactly(EventType.BOUND);
            assertThat(endpoint).hasToString("my-console");
        });
    }

    @ParameterizedTest
    @CsvSource({"EMM_WEBHOOKS_MYCONSOLE_SECRETS", "EMM_WEBHOOKS_MY_CONSOLE_SECRETS"})
    void anEnvironmentVariableCompletesAnEndpointWhoseNameHasAHyphen(String variable) {
        environment
                .getPropertySources()
                .addFirst(new SystemEnvironmentPropertySource("systemEnvironment", Map.of(variable, secret)));
        environment.setProperty("emm.webhooks.my-console.url", "https://console.example/");

        assertThat(new WebhookSettings(environment).endpoints())
                .extracting(WebhookEndpoint::name)
                .containsExactly("my-console");
    }
}
