package dev.emm.onboarding.startup;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.NestedExceptionUtils;

@Tag("slow")
class SettingsIT {

    private static World world;

    @BeforeAll
    static void open() {
        world = new World();
    }

    @AfterAll
    static void close() {
        world.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spring.r2dbc.url=jdbc:postgresql://127.0.0.1/emm",
                "spring.security.oauth2.resourceserver.jwt.audiences=",
                "emm.google.credentials=no-such-file.json",
                "emm.google.api-url=http://google.example/",
                "emm.google.token-url=http://google.example/token",
                "emm.secrets.emulator-host=emulator.example:9090",
                "emm.secrets.prefix=a/b",
                "emm.secrets.kms-key=one,two",
                "emm.secrets.mirror-kms-key=without-a-mirror",
                "emm.work.lease=3s",
                "emm.work.retry-max=1ms",
                "emm.work.setle=90s",
                "emm.rotation.max-age=1s"
            })
    void aWrongSettingStopsTheStartAndIsNamed(String setting) {
        assertThatThrownBy(() -> world.start(setting))
                .extracting(failure ->
                        NestedExceptionUtils.getMostSpecificCause(failure).getMessage())
                .asString()
                .contains(setting.substring(0, setting.indexOf('=')));
    }

    @Test
    void callbacksCanBeLimitedToSomeHosts() {
        Api api = world.start("emm.signup.callback-hosts=console.example").api();

        api.post("/signups", Api.json("callbackUrl", "https://Console.example/done"))
                .is(201);
        api.post("/signups", Api.json("callbackUrl", "https://other.example/done"))
                .is(400)
                .saying("callbackUrl");
    }
}
