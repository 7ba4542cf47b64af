package dev.emm.onboarding.core.text;

import com.google.common.base.CharMatcher;
import com.ibm.icu.text.IDNA;
import dev.emm.onboarding.core.problem.Problem;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.springframework.util.StringUtils;

/** Domain names as people paste them. */
public final class DomainNames {

    private static final Pattern DOMAIN = Pattern.compile("[a-z0-9-]{1,63}(\\.[a-z0-9-]{1,63}){1,20}");
    private static final int MAX_LENGTH = 253;
    private static final IDNA UTS_46 =
            IDNA.getUTS46Instance(IDNA.NONTRANSITIONAL_TO_ASCII | IDNA.CHECK_BIDI | IDNA.CHECK_CONTEXTJ);
    private static final Set<IDNA.Error> ALLOWED_BY_BROWSERS =
            EnumSet.of(IDNA.Error.HYPHEN_3_4, IDNA.Error.LEADING_HYPHEN, IDNA.Error.TRAILING_HYPHEN);

    private DomainNames() {}

    /** The name in lower-case ASCII, without surrounding space or a final dot; or a problem that names the field. */
    public static String normalise(String field, String text) {
        return toAscii(InputSanitizer.strip(text))
                .map(name -> StringUtils.trimTrailingCharacter(name, '.').toLowerCase(Locale.ROOT))
                .filter(name ->
                        name.length() <= MAX_LENGTH && DOMAIN.matcher(name).matches())
                .orElseThrow(() -> Problem.invalid(field, "must be a domain name, such as example.com.")
                        .toException());
    }

    /**
     * A domain or host as browsers look it up, by UTS #46. The JDK's older rules turn "ß" into "ss", which is another
     * party's name. ASCII is returned as it is, so the caller checks which characters it allows.
     *
     * @return empty if the name has no ASCII form
     */
    public static Optional<String> toAscii(String name) {
        if (CharMatcher.ascii().matchesAllOf(name)) {
            return Optional.of(name);
        }
        if (name.length() > 2 * MAX_LENGTH) {
            return Optional.empty();
        }
        var info = new IDNA.Info();
        String ascii = UTS_46.nameToASCII(name, new StringBuilder(), info).toString();
        return ALLOWED_BY_BROWSERS.containsAll(info.getErrors()) ? Optional.of(ascii) : Optional.empty();
    }

    /** Reads Unicode's tables from the jar, which the first request would otherwise do on an event loop. */
    public static void loadTables() {
        toAscii("\u0628\u200c\u0628.\u00df");
    }
}
