package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.Encodings;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Something that may hold a key: the input, or what was found inside it.
 *
 * @param content one character for each byte, so that patterns serve for text and binary data alike
 * @param details what the layers around it say about the key
 */
record Layer(String content, AccountDetails details) {

    /** Text with a byte-order mark becomes UTF-8 without one. */
    static Layer of(byte[] bytes, AccountDetails details) {
        byte[] content =
                Encodings.decode(bytes, UTF_8).map(text -> text.getBytes(UTF_8)).orElse(bytes);
        return new Layer(new String(content, ISO_8859_1), details);
    }

    Layer inner(byte[] bytes) {
        return of(bytes, details);
    }

    Layer inner(String innerContent) {
        return inner(innerContent.getBytes(ISO_8859_1));
    }

    Layer with(AccountDetails more) {
        return new Layer(content, details.and(more));
    }

    /** The first ASN.1 value that starts like this, up to the end that it declares. */
    Optional<Layer> findDer(Pattern start) {
        return start.matcher(content).results().findFirst().map(match -> {
            String rest = content.substring(match.start());
            // 0x82 announces a length of two bytes, behind which the value begins.
            int length = rest.charAt(1) == 0x82 ? 4 + (rest.charAt(2) << 8 | rest.charAt(3)) : rest.length();
            if (length > rest.length()) {
                throw Flaw.INCOMPLETE.toException();
            }
            return new Layer(rest.substring(0, length), details);
        });
    }

    byte[] bytes() {
        return content.getBytes(ISO_8859_1);
    }

    String text() {
        return new String(bytes(), UTF_8);
    }

    boolean isText() {
        return content.chars().noneMatch(character -> character < '\t');
    }

    @Override
    public String toString() {
        return content.length() + " bytes";
    }
}
