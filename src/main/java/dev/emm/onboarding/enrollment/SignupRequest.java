package dev.emm.onboarding.enrollment;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.Hosts;
import dev.emm.onboarding.core.text.InputSanitizer;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

record SignupRequest(
        String callbackUrl,
        @Nullable String adminEmail,
        @Nullable List<String> allowedDomains) {

    private static final int MAX_URL_LENGTH = 2048;
    private static final int MAX_DOMAINS = 50;
    private static final Pattern EMAIL = Pattern.compile("[^@\\s\\p{C}]{1,64}@[^@\\s\\p{C}]{1,253}");
    private static final Pattern OUR_PARAMETERS = Pattern.compile("(^|&)(signupId|enterpriseToken)(=|&|$)");

    SignupRequest {
        callbackUrl = checkedCallback(InputSanitizer.strip(callbackUrl));
        adminEmail = adminEmail == null ? null : checkedEmail(InputSanitizer.strip(adminEmail));
        allowedDomains = checkedDomains(requireNonNullElse(allowedDomains, List.of()));
    }

    /** The callback with the sign-up's id added to its query, and all else as it was written. */
    URI callbackFor(UUID signup) {
        int hash = callbackUrl.indexOf('#');
        int end = hash < 0 ? callbackUrl.length() : hash;
        String base = callbackUrl.substring(0, end);
        return URI.create(base + (base.contains("?") ? "&" : "?") + "signupId=" + signup + callbackUrl.substring(end));
    }

    private static String checkedCallback(String text) {
        URI url;
        try {
            url = new URI(new URI(text).toASCIIString());
        } catch (URISyntaxException | IllegalArgumentException e) {
            throw invalidCallback("is not a URL.");
        }
        if (!Hosts.isConfidential(url)) {
            throw invalidCallback("must be an HTTPS URL, or HTTP on loopback: a one-time token travels to it.");
        }
        if (url.getRawUserInfo() != null || url.toString().length() > MAX_URL_LENGTH) {
            throw invalidCallback("must have no user name, and at most %d characters.".formatted(MAX_URL_LENGTH));
        }
        if (url.getQuery() != null && OUR_PARAMETERS.matcher(url.getQuery()).find()) {
            throw invalidCallback("must not have signupId or enterpriseToken in its query: those are added to it.");
        }
        return url.toString();
    }

    private static @Nullable String checkedEmail(String text) {
        if (!text.isEmpty() && !EMAIL.matcher(text).matches()) {
            throw Problem.invalid("adminEmail", "must be an email address.").toException();
        }
        return text.isEmpty() ? null : text;
    }

    private static List<String> checkedDomains(List<String> domains) {
        if (domains.size() > MAX_DOMAINS) {
            throw Problem.invalid("allowedDomains", "must have at most %d entries.".formatted(MAX_DOMAINS))
                    .toException();
        }
        return domains.stream()
                .map(entry -> InputSanitizer.strip(requireNonNullElse(entry, "")))
                .map(entry -> entry.startsWith("*.")
                        ? "*." + DomainNames.normalise("allowedDomains", entry.substring(2))
                        : DomainNames.normalise("allowedDomains", entry))
                .toList();
    }

    private static ProblemException invalidCallback(String complaint) {
        return Problem.invalid("callbackUrl", complaint).toException();
    }
}
