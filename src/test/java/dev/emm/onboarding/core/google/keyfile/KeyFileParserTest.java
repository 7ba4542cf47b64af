package dev.emm.onboarding.core.google.keyfile;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.security.interfaces.RSAKey;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class KeyFileParserTest {

    private static final String SEED = "20261220";
    private static final IssuedKey JSON;
    private static final IssuedKey P12;

    static {
        try (var google = SimulatedGoogle.start()) {
            JSON = google.playEmm().bind(google.playEmm().newEnterprise("example.com"), GOOGLE_CREDENTIALS);
            P12 = google.accounts().addKey(JSON.accountEmail(), PKCS12);
        }
    }

    private static final String EMAIL = JSON.accountEmail();
    private static final String TEXT = JSON.data();
    private static final KeyForms FORMS = new KeyForms(JSON);

    static Stream<byte[]> wholeFiles() {
        return Stream.of(
                JSON.bytes(),
                ("\ufeff" + TEXT).getBytes(UTF_8),
                TEXT.getBytes(UTF_16),
                TEXT.getBytes(UTF_16LE),
                Wrapping.BASE64.around(TEXT.getBytes(UTF_16)),
                Wrapping.BASE64_URL.around(Wrapping.BASE64_LINES.around(JSON.bytes())),
                Wrapping.ENV_FILE.around(Wrapping.BASE64_URL.around(Wrapping.BASE64_LINES.around(JSON.bytes()))),
                Wrapping.JSON_STRING.around(JSON.bytes()),
                Wrapping.MULTIPART.around(JSON.bytes()),
                FORMS.playEmmReply(),
                FORMS.iamReply());
    }

    @ParameterizedTest
    @MethodSource("wholeFiles")
    void jsonComesOutAsGoogleGaveIt(byte[] file) {
        assertThat(KeyFileParser.parse(file, null).reveal()).isEqualTo(JSON.bytes());
    }

    @Test
    void whatGooglesLibraryLoadsIsKeptByteForByte() {
        assertThat(List.of(
                        TEXT.replace("\n", "\r\n"),
                        TEXT.replace("\\n", "\\r\\n"),
                        FORMS.with("private_key", FORMS.underBagAttributes()),
                        FORMS.with("private_key_id", "xxx"),
                        FORMS.with("comment", "caf\u00e9 %40")))
                .allSatisfy(file -> assertThat(parse(file, null).reveal()).isEqualTo(file.getBytes(UTF_8)));
    }

    @ParameterizedTest
    @EnumSource(Wrapping.class)
    void pkcs12ComesOutAsGoogleGaveIt(Wrapping wrapping) {
        byte[] file = wrapping.takes(P12.bytes()) ? P12.bytes() : P12.data().getBytes(UTF_8);

        KeyFile key = KeyFileParser.parse(wrapping.around(file), EMAIL);

        assertThat(key.reveal()).isEqualTo(P12.bytes());
        assertThat(key.type()).isEqualTo(KeyType.PKCS12);
        assertThat(key.isAccountGiven()).isTrue();
    }

    @Test
    void pkcs12ThatWasReadAsLatin1HasLostNothing() {
        assertThat(parse(new String(P12.bytes(), ISO_8859_1), EMAIL).reveal()).isEqualTo(P12.bytes());
    }

    @Test
    void aReplyGivesTheAccountAndTheKeysId() {
        var forms = new KeyForms(P12);

        assertThat(List.of(forms.playEmmReply(), forms.iamReply(), Wrapping.CSV_CELL.around(forms.playEmmReply())))
                .map(reply -> KeyFileParser.parse(reply, null))
                .allSatisfy(key -> {
                    assertThat(key.email()).isEqualTo(EMAIL);
                    assertThat(key.keyId()).isEqualTo(P12.keyId());
                    assertThat(key.isAccountGiven()).isFalse();
                    assertThat(key.reveal()).isEqualTo(P12.bytes());
                });
    }

    static Stream<Arguments> inNeedOfRepair() {
        String pem = FORMS.pem();
        return Stream.of(
                argumentSet("backslash and n", TEXT.replace("\\n", "\\\\n")),
                argumentSet("real line breaks", TEXT.replace("\\n", "\n")),
                argumentSet("an xlsx cell", TEXT.replace("\\n", "\n").replace("\n", "_x000D_\n")),
                argumentSet(
                        "a form with LF alone",
                        new String(
                                        Wrapping.MULTIPART.around(
                                                FORMS.with("client_id", null).getBytes(UTF_8)),
                                        UTF_8)
                                .replace("\r", "")),
                argumentSet("real CRLF", TEXT.replace("\\n", "\r\n")),
                argumentSet("backslashes dropped", TEXT.replace("\\n", "n")),
                argumentSet("spaces for line breaks", TEXT.replace("\\n", " ")),
                argumentSet("no line breaks", TEXT.replace("\\n", "")),
                argumentSet("spaces for plus signs", TEXT.replace('+', ' ')),
                argumentSet("quotes eaten by a shell", TEXT.replace("\"", "")),
                argumentSet("a Python dict", TEXT.replace('"', '\'')),
                argumentSet("a Ruby hash", TEXT.replace(" : ", "=>")),
                argumentSet("a trailing comma", TEXT.replace("\n}", ",\n}")),
                argumentSet("twice", TEXT.replace("\\n", "\n").repeat(2)),
                argumentSet("PKCS#1", FORMS.with("private_key", FORMS.pkcs1())),
                argumentSet("no PEM header", FORMS.with("private_key", base64(FORMS.pkcs8()))),
                argumentSet("PEM in base64", FORMS.with("private_key", base64(pem.getBytes(UTF_8)))),
                argumentSet("a null client_id", FORMS.with("client_id", null)),
                argumentSet("a numeric client_id", FORMS.edited(file -> file.put("client_id", 7))),
                argumentSet("no type", FORMS.edited(file -> file.remove("type"))),
                argumentSet("a broken token_uri", FORMS.with("token_uri", "<token uri>")),
                argumentSet("a padded address", FORMS.with("client_email", " " + EMAIL + " ")),
                argumentSet(
                        "variables",
                        "GOOGLE_CLIENT_EMAIL=%s\nGOOGLE_PRIVATE_KEY_ID=%s\nGOOGLE_PRIVATE_KEY=\"%s\"\n"
                                .formatted(EMAIL, JSON.keyId(), pem.replace("\n", "\\n"))),
                argumentSet(
                        "YAML",
                        "clientEmail: %s\nprivateKeyId: '%s'\nprivateKey: |\n%s"
                                .formatted(EMAIL, JSON.keyId(), pem.indent(2))));
    }

    @ParameterizedTest
    @MethodSource("inNeedOfRepair")
    void aRepairedFileLoadsInGooglesLibrary(String file) throws IOException {
        KeyFile key = parse(file, null);

        assertThat(key.keyId()).isEqualTo(JSON.keyId());
        assertIsStoredAsJson(key);
    }

    static Stream<byte[]> withoutAccountOrId() {
        return Stream.of(
                FORMS.pem().getBytes(UTF_8),
                FORMS.pem().replace("\n", "_x000D_\n").getBytes(UTF_8),
                FORMS.pkcs1().getBytes(UTF_8),
                FORMS.underBagAttributes().getBytes(UTF_8),
                FORMS.pkcs8(),
                FORMS.exportedAgain("notasecret"),
                FORMS.edited(file -> file.putNull("client_email").put("private_key_id", "<your key id>"))
                        .getBytes(UTF_8));
    }

    @ParameterizedTest
    @MethodSource("withoutAccountOrId")
    void aBareKeyNeedsItsAccountAndHasNoId(byte[] file) throws IOException {
        KeyFile key = KeyFileParser.parse(file, EMAIL);

        assertThat(key.keyId()).isNull();
        assertIsStoredAsJson(key);
        assertThatThrownBy(() -> KeyFileParser.parse(file, null)).hasMessageStartingWith("accountEmail must be");
    }

    @Property(seed = SEED, tries = 400)
    void theSameKeyComesOutOfAnyLayers(
            @ForAll @IntRange(max = 3) int form, @ForAll @Size(min = 1, max = 4) List<Wrapping> layers) {
        byte[] bare = List.of(
                        JSON.bytes(), P12.bytes(), FORMS.pkcs1().getBytes(UTF_8), new KeyForms(P12).playEmmReply())
                .get(form);
        KeyFile expected = KeyFileParser.parse(bare, EMAIL);
        byte[] file = bare;
        for (Wrapping layer : layers) {
            byte[] wrapped = layer.takes(file) ? layer.around(file) : file;
            file = wrapped.length <= 64 * 1024 ? wrapped : file;
        }

        KeyFile key = KeyFileParser.parse(file, expected.isAccountGiven() ? EMAIL : null);

        assertThat(key.privateKey()).isEqualTo(expected.privateKey());
        assertThat(key.email()).isEqualTo(EMAIL);
        assertThat(KeyFileParser.parse(key.reveal(), EMAIL).reveal()).isEqualTo(key.reveal());
    }

    static Stream<Arguments> flawed() {
        byte[] deep = JSON.bytes();
        for (int i = 0; i < 13; i++) {
            deep = Wrapping.BASE64.around(deep);
        }
        String line = FORMS.pem().lines().toList().get(3);
        return Stream.of(
                flaw("is blank", " \n"),
                flaw("is blank", "NULL\n"),
                flaw("only the name of a file", "keys/LC01.json"),
                flaw("holds no private key", "<html>Sign in</html>"),
                flaw("cut short", TEXT.substring(0, 900)),
                flaw("cut short", base64(JSON.bytes()).substring(0, 1024)),
                flaw("cut short", base64(Arrays.copyOf(P12.bytes(), 900))),
                flaw("sqlcmd -y", base64(JSON.bytes()).substring(0, 256) + "  "),
                flaw("sqlcmd -y", TEXT.substring(0, 256)),
                flaw("SET LONG", base64(JSON.bytes()).substring(0, 80)),
                flaw("damaged", TEXT.replace(line, new StringBuilder(line).reverse())),
                flaw("damaged", TEXT.replace("MII", "M")),
                flaw("more than one private key", TEXT + P12.data()),
                flaw("another kind of Google credentials", "{\"type\": \"authorized_user\"}"),
                flaw("missing, empty or masked", FORMS.with("private_key", "[REDACTED]")),
                flaw("only a certificate", JSON.certificate()),
                flaw("encrypted", KeyForms.pem("ENCRYPTED PRIVATE KEY", Arrays.copyOfRange(P12.bytes(), 50, 1300))),
                flaw("not RSA", generated("EC", 256)),
                flaw("less than 1024 bits", generated("RSA", 512)),
                flaw("another password", base64(FORMS.exportedAgain("changeit"))),
                flaw("saved as text, such as UTF-8", new String(P12.bytes(), UTF_8)),
                flaw("saved as text, such as UTF-8", base64(new String(P12.bytes(), UTF_8).getBytes(US_ASCII))),
                flaw("saved as text, such as UTF-8", new String(P12.bytes(), UTF_8).replace("\ufffd", "")),
                flaw("too many layers", new String(deep, UTF_8)),
                flaw("too many layers", "a" + "\\".repeat(65_000) + "%2525 &amp;amp; \"\"\"\" ''''"),
                flaw("holds no private key", "[".repeat(65_000) + "a"),
                flaw("holds no private key", ("A".repeat(40) + "\n").repeat(1_500)));
    }

    @ParameterizedTest(name = "{index}: {0}")
    @MethodSource("flawed")
    void aFlawIsNamed(String cause, String file) {
        assertThatThrownBy(() -> parse(file, EMAIL))
                .isInstanceOf(ProblemException.class)
                .hasMessageContaining(cause)
                .hasNoCause();
    }

    @Property(seed = SEED, tries = 400)
    void aDamagedFileGivesTheSameKeyOrIsRefusedWithoutBeingQuoted(
            @ForAll boolean json,
            @ForAll Wrapping layer,
            @ForAll @IntRange(max = 50_000) int position,
            @ForAll byte value,
            @ForAll boolean cut) {
        byte[] bare = (json ? JSON : P12).bytes();
        byte[] whole = layer.takes(bare) ? layer.around(bare) : bare;
        byte[] file = Arrays.copyOf(whole, cut ? 1 + position % whole.length : whole.length);
        file[position % whole.length] = value;

        try {
            assertThat(modulusOf(file)).isEqualTo(modulusOf(bare));
        } catch (ProblemException refusal) {
            assertThat(refusal.getMessage()).startsWith("The key file ").doesNotContainPattern("[A-Za-z0-9+/]{20}");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"BASE64", "BASE64_LINES", "BASE64_URL", "BYTEA_HEX", "SQL_HEX"})
    void aKeyThatWasCutAnywhereIsCutShort(Wrapping encoding) {
        for (byte[] key :
                List.of(JSON.bytes(), P12.bytes(), FORMS.pem().getBytes(UTF_8), FORMS.pkcs8(), FORMS.playEmmReply())) {
            for (int length : List.of(80, 255, 256, 1000)) {
                assertThatThrownBy(() -> KeyFileParser.parse(Arrays.copyOf(encoding.around(key), length), EMAIL))
                        .hasMessageContaining("cut short");
            }
        }
    }

    @Test
    void aKeyPrintsOnlyItsAccount() {
        assertThat(parse(P12.data(), EMAIL)).hasToString("a key of " + EMAIL);
    }

    private static void assertIsStoredAsJson(KeyFile key) throws IOException {
        var loaded = ServiceAccountCredentials.fromStream(new ByteArrayInputStream(key.reveal()));
        KeyFile readBack = KeyFileParser.parse(key.reveal(), null);

        assertThat(key.type()).isEqualTo(KeyType.GOOGLE_CREDENTIALS);
        assertThat(loaded.getPrivateKey().getEncoded()).isEqualTo(FORMS.pkcs8());
        assertThat(loaded.getClientEmail()).isEqualTo(EMAIL);
        assertThat(readBack.reveal()).isEqualTo(key.reveal());
        assertThat(readBack.keyId()).isEqualTo(key.keyId());
    }

    private static KeyFile parse(String file, String email) {
        return KeyFileParser.parse(file.getBytes(UTF_8), email);
    }

    private static Arguments flaw(String cause, String file) {
        return Arguments.of(cause, file);
    }

    private static String generated(String algorithm, int bits) {
        return KeyForms.pem(
                "PRIVATE KEY", KeyForms.generate(algorithm, bits).getPrivate().getEncoded());
    }

    private static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    private static BigInteger modulusOf(byte[] file) {
        return ((RSAKey) KeyFileParser.parse(file, EMAIL).privateKey()).getModulus();
    }
}
