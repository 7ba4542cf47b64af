package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.emm.onboarding.core.text.InputSanitizer;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Tells by its looks what a cell holds. Any cell may be a piece of a key that has slipped, and base64 and hex are within
 * the alphabet of ids, so a cell is taken for an id or an address only if it does not look random.
 */
public final class CellShapes {

    /** No key is shorter, in any encoding. */
    static final int SHORTEST_KEY = 400;

    static final String GOOGLE_ID = "(?:enterprises/)?(?:LC\\d[0-9a-z]{0,17}+|C\\d[0-9a-z]{5,10}+)";

    private static final int LONGEST_ID = 32;
    private static final Pattern IS_GOOGLE_ID = Pattern.compile(GOOGLE_ID);
    private static final Pattern HAS_GOOGLE_ID = Pattern.compile("(?<![\\w+-])" + GOOGLE_ID + "(?![\\w+-])");
    // A part between hyphens is a short run of one case, or a word and a number. Base64 mixes both cases and digits.
    private static final Pattern PART_OF_ID = Pattern.compile(
            "LC\\p{Alnum}*|(?=.{0,12}$)(?:[A-Z]{0,3}[a-z0-9]*|[A-Z0-9]*)|(?!\\p{XDigit}*$)[A-Z]*[a-z]*\\d*");
    private static final Pattern ADDRESS = Pattern.compile("[\\w.+-]{1,64}+@[\\w-]{1,63}+(?:\\.[\\w-]{1,63}+){1,9}");
    private static final Pattern LONG_WORD = Pattern.compile("\\p{Alnum}{12,}+");
    private static final Pattern KEY_WORDS =
            Pattern.compile("PRIVATE KEY-|private_key\\w*+[\\\\\"']++\\s*+:|:[\\s\\\\\"']++service_account");
    private static final Pattern ENCODED = Pattern.compile("[\\w+/-]{40,}+");
    private static final Pattern HEX = Pattern.compile("x?\\p{XDigit}++");
    private static final Splitter WORDS_OF_NAME =
            Splitter.onPattern("[\\s\"_.,:#()'&-]|[^\\p{ASCII}\\p{C}]|(?<=[a-z]{3})(?=[A-Z][a-z]|ID)");
    private static final Pattern KEY_FILE = Pattern.compile("(?i)\\w\\.(?:json|p12|pfx|pem|der|key|b64)\\b");
    private static final Pattern NULL = Pattern.compile("(?i)[(<\\[]?null[)>\\]]?|\\\\N|none|nil|nan|#?n/a|-");
    private static final Pattern QUOTED = Pattern.compile("=?(['\"])([^'\"]*+)\\1");
    private static final CharMatcher DIGIT = CharMatcher.inRange('0', '9');
    private static final CharMatcher UPPER = CharMatcher.inRange('A', 'Z');
    private static final CharMatcher LOWER = CharMatcher.inRange('a', 'z');

    private CellShapes() {}

    /** The enterprise's id, unless the text is none or could be a piece of a key. */
    public static Optional<String> id(String typed) {
        return Optional.of(value(typed).replaceFirst("^enterprises/", ""))
                .filter(id -> !id.isEmpty() && id.length() <= LONGEST_ID)
                .filter(id -> Splitter.onPattern("[_-]").splitToStream(id).allMatch(PART_OF_ID.asMatchPredicate()));
    }

    /** Whether no word of the text looks random. */
    public static boolean mayBeShown(String text) {
        return LONG_WORD
                .matcher(text)
                .results()
                .map(word -> word.group().replaceFirst("^(?:LC|.)", ""))
                .noneMatch(word -> word.length() >= 40 || (UPPER.matchesAnyOf(word) && LOWER.matchesAnyOf(word)));
    }

    /** Whether the text reads as words, so that it can be printed as a column's name. */
    static boolean isColumnName(String text) {
        return text.length() <= 2 * LONGEST_ID
                && text.lines().count() <= 1
                && WORDS_OF_NAME.splitToStream(text).allMatch(PART_OF_ID.asMatchPredicate());
    }

    /** Whether the text has a key's markers in it, or a long run of base64 or hex. */
    static boolean holdsKey(String text) {
        return KEY_WORDS.matcher(text).find()
                || ENCODED.matcher(text).results().map(MatchResult::group).anyMatch(CellShapes::isEncoded);
    }

    private static boolean isEncoded(String run) {
        return DIGIT.matchesAnyOf(run)
                && (run.length() >= SHORTEST_KEY
                        || HEX.matcher(run).matches()
                        || (UPPER.matchesAnyOf(run) && LOWER.matchesAnyOf(run)));
    }

    /** Whether an id in Google's form stands anywhere in the text. */
    public static boolean namesEnterprise(String text) {
        return HAS_GOOGLE_ID.matcher(text).find();
    }

    static boolean isGoogleId(String cell) {
        return cell.length() < SHORTEST_KEY && IS_GOOGLE_ID.matcher(value(cell)).matches();
    }

    static boolean isAddress(String value) {
        return ADDRESS.matcher(value).matches() && mayBeShown(value);
    }

    static boolean isServiceAccount(String cell) {
        String value = value(cell);
        return value.endsWith(".gserviceaccount.com") && isAddress(value);
    }

    /** PKCS#12 starts with "0" and a byte that is not UTF-8. */
    static boolean isRawBytes(String value) {
        return value.startsWith("0\ufffd");
    }

    static boolean namesKeyFile(String text) {
        return KEY_FILE.matcher(text).find();
    }

    /** Whether the text holds a key, or names a key file or a service account. */
    static boolean leadsToKey(String text) {
        return holdsKey(text) || namesKeyFile(text) || text.contains(".gserviceaccount.com");
    }

    /** The cell without padding and the quotes of an SQL literal; empty for a null, however it is spelt. */
    static String value(String cell) {
        String value = InputSanitizer.strip(cell);
        if (value.length() >= SHORTEST_KEY) {
            return value;
        }
        Matcher quoted = QUOTED.matcher(value);
        return quoted.matches() ? quoted.group(2) : NULL.matcher(value).matches() ? "" : value;
    }
}
