package dev.emm.onboarding.core.text;

import dev.emm.onboarding.core.problem.Problem;
import java.net.IDN;
import java.util.Locale;
import java.util.regex.Pattern;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/** Domain names as people paste them. */
public final class DomainNames {

    private static final Pattern DOMAIN = Pattern.compile("[a-z0-9-]{1,63}(\\.[a-z0-9-]{1,63}){1,20}");
    private static final int MAX_LENGTH = 253;

    private DomainNames() {}

    /** The name in lower-case ASCII, without surrounding space or a final dot; or a problem that names the field. */
    public static String normalise(String field, String text) {
        try {
            String domain = StringUtils.trimTrailingCharacter(IDN.toASCII(InputSanitizer.strip(text)), '.')
                    .toLowerCase(Locale.ROOT);
            Assert.isTrue(
                    domain.length() <= MAX_LENGTH && DOMAIN.matcher(domain).matches(), field);
            return domain;
        } catch (IllegalArgumentException e) {
            throw Problem.invalid(field, "must be a domain name, such as example.com.")
                    .toException();
        }
    }
}
