package dev.emm.onboarding.core.google.keyfile;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.json.JsonMapper;

class KeyFileParserTest {

    private static final String EMAIL = "esa@example.iam.gserviceaccount.com";
    private static final byte[] JSON = mint(GOOGLE_CREDENTIALS);
    private static final byte[] P12 = mint(PKCS12);
    private static final String TEXT = new String(JSON, UTF_8);

    static Stream<byte[]> jsonAsPeopleHaveIt() {
        return Stream.of(
                JSON,
                ("\ufeff" + TEXT).getBytes(UTF_8),
                TEXT.getBytes(StandardCharsets.UTF_16),
                ("\ufeff" + TEXT).getBytes(StandardCharsets.UTF_16LE),
                TEXT.getBytes(StandardCharsets.UTF_16LE),
                Base64.getMimeEncoder().encode(JSON),
                Base64.getUrlEncoder().withoutPadding().encode(JSON),
                Base64.getEncoder().encode(TEXT.getBytes(StandardCharsets.UTF_16)));
    }

    @ParameterizedTest
    @MethodSource("jsonAsPeopleHaveIt")
    void jsonComesOutAsGoogleGaveIt(byte[] file) {
        assertThat(KeyFileParser.parse(file, null).reveal()).isEqualTo(JSON);
    }

    @Test
    void windowsLineEndsAreKept() {
        byte[] file = TEXT.replace("\n", "\r\n").getBytes(UTF_8);

        assertThat(KeyFileParser.parse(file, null).reveal()).isEqualTo(file);
    }

    @Test
    void pkcs12ComesOutDecoded() {
        String base64 = Base64.getMimeEncoder().encodeToString(P12) + "\r\n";

        assertThat(List.of(P12, base64.getBytes(UTF_8), base64.getBytes(StandardCharsets.UTF_16)))
                .allSatisfy(file ->
                        assertThat(KeyFileParser.parse(file, EMAIL).reveal()).isEqualTo(P12));
    }

    static Stream<Arguments> flawed() {
        return Stream.of(
                Arguments.of(" \n", "neither JSON nor PKCS#12"),
                Arguments.of(TEXT.substring(0, 900), "cut short"),
                Arguments.of(TEXT + TEXT, "text after its end"),
                Arguments.of(TEXT.replace("service_account", "authorized_user"), "type is not service_account"),
                Arguments.of(TEXT.replace("client_email", "mail"), "has no client_email"),
                Arguments.of(TEXT.replace("MII", "M"), "private_key"),
                Arguments.of(
                        JsonMapper.shared().readTree(TEXT).path("private_key").asString(), "PEM"),
                Arguments.of(Base64.getEncoder().encodeToString(Arrays.copyOf(P12, 900)), "damaged"),
                Arguments.of(Base64.getEncoder().encodeToString(P12), "accountEmail"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("flawed")
    void aFlawIsNamed(String file, String cause) {
        assertThatThrownBy(() -> KeyFileParser.parse(file.getBytes(UTF_8), null))
                .isInstanceOf(ProblemException.class)
                .hasMessageContaining(cause)
                .hasNoCause();
    }

    @Property(seed = "20261220", tries = 300)
    void aDamagedFileIsReadOrRefusedWithoutBeingQuoted(
            @ForAll boolean json,
            @ForAll @IntRange(max = 5_000) int position,
            @ForAll byte value,
            @ForAll boolean cut) {
        byte[] whole = json ? JSON : P12;
        byte[] file = Arrays.copyOf(whole, cut ? 1 + position % whole.length : whole.length);
        file[position % whole.length] = value;

        try {
            assertThat(KeyFileParser.parse(file, EMAIL).reveal()).isEqualTo(file);
        } catch (ProblemException refusal) {
            assertThat(refusal.getMessage()).startsWith("The key file ").doesNotContainPattern("[A-Za-z0-9+/]{20}");
        }
    }

    @Test
    void aKeyPrintsOnlyItsAccount() {
        assertThat(KeyFileParser.parse(P12, EMAIL)).hasToString("a key of " + EMAIL);
    }

    private static byte[] mint(dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type type) {
        try (var google = SimulatedGoogle.start()) {
            return google.playEmm()
                    .bind(google.playEmm().newEnterprise("example.com"), type)
                    .bytes();
        }
    }
}
