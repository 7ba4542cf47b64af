package dev.emm.onboarding.core.web.binding;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.SecretText;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.AlphaChars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.jspecify.annotations.Nullable;
import org.springframework.util.LinkedMultiValueMap;

/** Whatever comes in, a parser of ours gives a sound value or an {@code invalid-request} problem. */
class ParserPropertiesTest {

    private static final String SEED = "20261220";

    record Sample(
            SecretText token,
            @Nullable Boolean flag,
            @Nullable KeyType type,
            @Nullable List<String> names,
            @Nullable BigInteger size) {}

    @Provide
    Arbitrary<String> headers() {
        return pieces(
                "wait",
                "=",
                "respond-async",
                ",",
                ";",
                "\"",
                "\\",
                " ",
                "-",
                "0",
                "7",
                "99999999999999999999",
                "\u0663");
    }

    @Provide
    Arbitrary<String> bodies() {
        Arbitrary<String> name = Arbitraries.of("token", "flag", "type", "names", "size", "other", "");
        Arbitrary<String> value = Arbitraries.of(
                "null",
                "true",
                "1",
                "-1.5e999",
                "\"\"",
                "\"pkcs12\"",
                "\"s3cret\"",
                "[]",
                "[null]",
                "[1]",
                "[\"s3cret\"]",
                "{}",
                "s3cret");
        return Arbitraries.oneOf(
                name.flatMap(it -> value.map(text -> "\"" + it + "\":" + text))
                        .list()
                        .ofMaxSize(4)
                        .map(members -> "{" + String.join(",", members) + "}"),
                pieces("{", "}", "[", "]", ":", ",", "\"token\"", "\"", "s3cret"));
    }

    @Property(seed = SEED)
    void anyPreferenceGivesAWaitWithinAMinuteOrNone(@ForAll("headers") String header) {
        assertThat(Objects.requireNonNullElse(PreferHeader.waitOf(List.of(header)), Duration.ZERO))
                .isBetween(Duration.ZERO, Duration.ofMinutes(1));
    }

    @Property(seed = SEED)
    void aWaitIsFoundAmongOtherPreferences(@ForAll @IntRange(max = 200) int seconds, @ForAll @AlphaChars String other) {
        assertThat(PreferHeader.waitOf(List.of("x" + other + "=1", "respond-async, WAIT = \"" + seconds + "\"; y")))
                .isEqualTo(Duration.ofSeconds(Math.min(seconds, 60)));
    }

    @Property(seed = SEED)
    void anIdempotencyKeyIsPrintableOrRefused(@ForAll("headers") String header) {
        parsed(() -> IdempotencyKeyHeader.parse(List.of(header)))
                .ifPresent(key -> assertThat(key).matches("[ -~]{1,255}"));
    }

    @Property(seed = SEED)
    void aKeyIsTheSameQuotedOrBare(@ForAll @AlphaChars @StringLength(min = 1, max = 255) String key) {
        assertThat(IdempotencyKeyHeader.parse(List.of('"' + key + '"')))
                .isEqualTo(IdempotencyKeyHeader.parse(List.of(key)))
                .isEqualTo(key);
    }

    @Property(seed = SEED, tries = 5_000)
    void aBodyHasItsRequiredMembersOrIsRefusedWithoutBeingQuoted(@ForAll("bodies") String body) {
        parsed(() -> StrictBinder.fromJson(body.getBytes(UTF_8), UTF_8, Sample.class))
                .ifPresent(sample -> assertThat(sample.token()).isNotNull());
    }

    @Property(seed = SEED)
    void aQueryIsBoundOrRefused(@ForAll("headers") String value, @ForAll @IntRange(max = 2) int which) {
        var query = new LinkedMultiValueMap<>(
                Map.of("token", List.of("t"), List.of("flag", "type", "size").get(which), List.of(value)));

        parsed(() -> StrictBinder.fromQuery(query, Sample.class))
                .ifPresent(sample -> assertThat(sample.token()).isNotNull());
    }

    @Property(seed = SEED)
    void aDomainIsNormalOrRefused(@ForAll("headers") String text, @ForAll String anything) {
        parsed(() -> DomainNames.normalise("domain", text + anything + ".Example"))
                .ifPresent(domain -> assertThat(DomainNames.normalise("domain", domain))
                        .isEqualTo(domain)
                        .matches("[a-z0-9.-]+"));
    }

    @Property(seed = SEED)
    void aBodySurvivesEveryUnicodeEncoding(
            @ForAll @AlphaChars @StringLength(min = 3) String text, @ForAll boolean marked) {
        for (String name : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
            byte[] body = ((marked ? "\ufeff" : "") + "{\"token\": \"" + text + "\u00e9\u20ac\"}")
                    .getBytes(Charset.forName(name));
            assertThat(StrictBinder.fromJson(body, UTF_8, Sample.class).token().reveal())
                    .isEqualTo(text + "\u00e9\u20ac");
        }
    }

    @Example
    void aDeclaredCharsetIsUsed() {
        byte[] body = "{\"token\": \"caf\u00e9\"}".getBytes(ISO_8859_1);

        assertThat(StrictBinder.fromJson(body, ISO_8859_1, Sample.class).token().reveal())
                .isEqualTo("caf\u00e9");
    }

    private static Arbitrary<String> pieces(String... pieces) {
        return Arbitraries.oneOf(
                        Arbitraries.of(pieces),
                        Arbitraries.of(pieces),
                        Arbitraries.strings().ofMaxLength(2))
                .list()
                .ofMaxSize(8)
                .map(parts -> String.join("", parts));
    }

    private static <T> Optional<T> parsed(Supplier<T> parser) {
        try {
            return Optional.of(parser.get());
        } catch (ProblemException refusal) {
            assertThat(refusal.problem().type()).isEqualTo(ProblemType.INVALID_REQUEST);
            assertThat(refusal.problem().detail()).doesNotContain("s3cret");
            return Optional.empty();
        }
    }
}
