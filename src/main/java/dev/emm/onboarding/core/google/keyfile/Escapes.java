package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.web.util.HtmlUtils;

/** Undoes one round of each kind of escaping. The text does not show which was applied last, so the search tries them all. */
final class Escapes {

    private static final Pattern BACKSLASH = Pattern.compile(
            "\\\\(?:x\\p{XDigit}{2}|u\\p{XDigit}{4}|[0-3][0-7]{2}|\\r?\\n[ \\t]*+|[nrt]|[ \\p{Punct}])");
    private static final Pattern PERCENT = Pattern.compile("%\\p{XDigit}{2}");
    private static final Pattern ENTITY = Pattern.compile("&#?\\w{2,6};");

    private static final Pattern XLSX = Pattern.compile("_x00\\p{XDigit}{2}_");

    private static final List<UnaryOperator<String>> KINDS = List.of(
            // JSON, YAML, shells, Python's repr and PostgreSQL's escape format
            text -> replace(BACKSLASH, text, Escapes::backslash),
            // URLs, and forms
            Escapes::percent,
            text -> PERCENT.matcher(text).find() ? percent(text.replace('+', ' ')) : text,
            // XML and HTML
            text -> replace(ENTITY, text, entity -> HtmlUtils.htmlUnescape(entity.replace("&apos;", "'"))),
            // A cell of an xlsx workbook, where a carriage return is _x000D_
            text -> replace(XLSX, text, escape -> character(escape.substring(2, 6), 16)),
            // CSV
            text -> text.replace("\"\"", "\""),
            // SQL and YAML
            text -> text.replace("''", "'"),
            // A quote within a shell's single quotes
            text -> text.replace("'\\''", "'").replace("'\"'\"'", "'"));

    private Escapes() {}

    static Stream<Layer> unwrap(Layer layer) {
        return KINDS.stream()
                .map(kind -> kind.apply(layer.content()))
                .filter(text -> !text.equals(layer.content()))
                .map(layer::inner);
    }

    private static String backslash(String escape) {
        return switch (escape.charAt(1)) {
            case 'x' -> character(escape.substring(2), 16);
            case 'u' -> new String(character(escape.substring(2), 16).getBytes(UTF_8), ISO_8859_1);
            case '0', '1', '2', '3' -> character(escape.substring(1), 8);
            case 'n' -> "\n";
            case 'r' -> "\r";
            case 't' -> "\t";
            case '\r', '\n' -> "";
            default -> escape.substring(1);
        };
    }

    private static String percent(String text) {
        return replace(PERCENT, text, escape -> character(escape.substring(1), 16));
    }

    private static String character(String digits, int radix) {
        return Character.toString(Integer.parseInt(digits, radix));
    }

    private static String replace(Pattern escape, String text, UnaryOperator<String> meaning) {
        return escape.matcher(text).replaceAll(match -> Matcher.quoteReplacement(meaning.apply(match.group())));
    }
}
