package dev.emm.onboarding.core.database;

import com.google.common.base.CharMatcher;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Lets a database of any encoding hold any text. A character that it would refuse is stored as the character DEL and
 * four hexadecimal digits, which passes through {@code jsonb} unchanged. All other text is stored as it is. Reading
 * does not depend on the encoding, so the rows can be copied to a UTF-8 database.
 */
final class StoredText {

    private static final char MARK = '\u007f';
    private static final Pattern ESCAPE = Pattern.compile(MARK + "([0-9a-f]{4})");

    private final CharMatcher escaped;

    /** @param encoding as PostgreSQL names it */
    StoredText(String encoding) {
        this.escaped =
                heldBy(encoding).negate().or(CharMatcher.anyOf("\0" + MARK)).precomputed();
    }

    /** A parameter as it is sent. Only texts and arrays of them change. */
    Object encode(Object value) {
        return mapTexts(value, this::escape);
    }

    /** A column's value as it was given to {@link #encode}. */
    static Object decode(Object value) {
        return mapTexts(value, StoredText::unescape);
    }

    private static Object mapTexts(Object value, UnaryOperator<String> change) {
        if (value instanceof String[] texts) {
            return Stream.of(texts)
                    .map(text -> text == null ? null : change.apply(text))
                    .toArray(String[]::new);
        }
        return value instanceof String text ? change.apply(text) : value;
    }

    private String escape(String text) {
        if (escaped.matchesNoneOf(text)) {
            return text;
        }
        var stored = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char next = text.charAt(i);
            stored.append(escaped.matches(next) ? MARK + HexFormat.of().toHexDigits(next) : next);
        }
        return stored.toString();
    }

    private static String unescape(String stored) {
        return stored.indexOf(MARK) < 0
                ? stored
                : ESCAPE.matcher(stored)
                        .replaceAll(escape ->
                                Matcher.quoteReplacement(Character.toString(HexFormat.fromHexDigits(escape.group(1)))));
    }

    /** Java and PostgreSQL agree on the single-byte encodings that both know. Of the others, only ASCII is certain. */
    private static CharMatcher heldBy(String encoding) {
        if (encoding.equals("UTF8") || encoding.equals("SQL_ASCII")) {
            return CharMatcher.any();
        }
        String name = encoding.replace("WIN", "windows-").replace("ISO_8859_", "ISO-8859-");
        if (name.startsWith("EUC") || !Charset.isSupported(name)) {
            return CharMatcher.ascii();
        }
        byte[] all = new byte[256];
        IntStream.range(0, all.length).forEach(value -> all[value] = (byte) value);
        return CharMatcher.anyOf(new String(all, Charset.forName(name))).and(CharMatcher.isNot('\uFFFD'));
    }
}
