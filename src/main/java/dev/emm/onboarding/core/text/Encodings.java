package dev.emm.onboarding.core.text;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Optional;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;

/** Turns bytes into text. A byte-order mark is dropped, and its charset is used in place of the declared one. */
public final class Encodings {

    private Encodings() {}

    /** The text, or nothing if the bytes are not valid in the charset. */
    public static Optional<String> decode(byte[] bytes, Charset declared) {
        try (BOMInputStream in = withoutMark(new ByteArrayInputStream(bytes))) {
            return Optional.of(charset(in, declared)
                    .newDecoder()
                    .decode(ByteBuffer.wrap(in.readAllBytes()))
                    .toString());
        } catch (IOException notText) {
            return Optional.empty();
        }
    }

    /** A reader that replaces the bytes that are not valid in the charset. */
    public static Reader reader(InputStream bytes, Charset declared) throws IOException {
        BOMInputStream in = withoutMark(bytes);
        return new InputStreamReader(in, charset(in, declared));
    }

    private static BOMInputStream withoutMark(InputStream bytes) throws IOException {
        return BOMInputStream.builder()
                .setInputStream(bytes)
                .setByteOrderMarks(
                        ByteOrderMark.UTF_8,
                        ByteOrderMark.UTF_16LE,
                        ByteOrderMark.UTF_16BE,
                        ByteOrderMark.UTF_32LE,
                        ByteOrderMark.UTF_32BE)
                .get();
    }

    private static Charset charset(BOMInputStream in, Charset declared) throws IOException {
        return in.hasBOM() ? Charset.forName(in.getBOMCharsetName()) : declared;
    }
}
