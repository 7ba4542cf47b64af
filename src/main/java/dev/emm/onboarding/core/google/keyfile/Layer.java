package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.Encodings;

/**
 * Something that may hold a key: the input, or what was found inside it.
 *
 * @param content one character for each byte, so that patterns serve for text and binary data alike
 * @param details what the layers around it say about the key
 */
record Layer(String content, AccountDetails details) {

    /** Text in any Unicode encoding becomes UTF-8 with no byte-order mark. */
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
