package dev.emm.onboarding.core.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EncodingsTest {

    private static final String TEXT = "{caf\u00e9";

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void aByteOrderMarkOutranksTheDeclaredCharset(Charset charset) throws IOException {
        byte[] bytes = ("\ufeff" + TEXT).getBytes(charset);

        assertThat(Encodings.decode(bytes, ISO_8859_1)).contains(TEXT);
        assertThat(IOUtils.toString(Encodings.reader(new ByteArrayInputStream(bytes), ISO_8859_1)))
                .isEqualTo(TEXT);
    }

    @Test
    void withoutAMarkTheBytesMustBeValidInTheDeclaredCharset() {
        assertThat(Encodings.decode(TEXT.getBytes(ISO_8859_1), ISO_8859_1)).contains(TEXT);
        assertThat(Encodings.decode(TEXT.getBytes(ISO_8859_1), UTF_8)).isEmpty();
    }
}
