package dev.emm.onboarding.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** Turns bytes into text the way that editors and shells on any system have saved it. */
public final class Encodings {

    private static final Charset UTF_32BE = Charset.forName("UTF-32BE");
    private static final Charset UTF_32LE = Charset.forName("UTF-32LE");

    private Encodings() {}

    /**
     * Decodes text that starts with a byte-order mark or an ASCII character, as JSON and base64 do. What the bytes
     * show outranks the declared charset.
     *
     * @return the text without its byte-order mark, or nothing if the bytes are not valid text
     */
    public static Optional<String> decode(byte[] bytes, Charset declared) {
        try {
            String text = detect(bytes, declared)
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes))
                    .toString();
            return Optional.of(text.startsWith("\uFEFF") ? text.substring(1) : text);
        } catch (CharacterCodingException e) {
            return Optional.empty();
        }
    }

    /** The charset that the first four bytes show, or else the declared one. */
    public static Charset detect(byte[] bytes, Charset declared) {
        if (bytes.length < 4) {
            return declared;
        }
        int head = ByteBuffer.wrap(bytes).getInt();
        if (head >>> 8 == 0xEFBBBF) {
            return UTF_8;
        }
        if (head >>> 16 == 0) {
            return UTF_32BE;
        }
        if ((head & 0xFFFF) == 0) {
            return UTF_32LE;
        }
        if (head >>> 16 == 0xFEFF || bytes[0] == 0) {
            return StandardCharsets.UTF_16BE;
        }
        return head >>> 16 == 0xFFFE || bytes[1] == 0 ? StandardCharsets.UTF_16LE : declared;
    }
}
