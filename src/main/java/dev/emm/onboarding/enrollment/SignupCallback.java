package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.text.Hosts;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.UUID;
import java.util.regex.Pattern;

/** The console's page, to which Google sends the admin back with a one-time token. */
record SignupCallback(URI url, String host) {

    private static final int MAX_LENGTH = 2048;
    private static final Pattern OUR_PARAMETERS = Pattern.compile("(^|&)(signupId|enterpriseToken)(=|&|$)");

    static SignupCallback parse(String text) {
        URI url;
        try {
            url = Hosts.parseUrl(text);
        } catch (URISyntaxException | IllegalArgumentException e) {
            throw invalid("is not a URL.");
        }
        String authority = url.getRawAuthority();
        if ((authority != null && authority.contains("@")) || url.toString().length() > MAX_LENGTH) {
            throw invalid("must have no user name, and at most %s characters.".formatted(MAX_LENGTH));
        }
        String host = Hosts.of(url)
                .orElseThrow(
                        () -> invalid("must be an HTTPS URL with a valid host, such as https://example.com/done."));
        if (!Hosts.isConfidential(url.getScheme(), host)) {
            throw invalid("must be an HTTPS URL, or HTTP on loopback: a one-time token travels to it.");
        }
        if (url.getQuery() != null && OUR_PARAMETERS.matcher(url.getQuery()).find()) {
            throw invalid("must not have signupId or enterpriseToken in its query: those are added to it.");
        }
        return new SignupCallback(url, host);
    }

    /** With the sign-up's id added to the query, and all else as it was written. */
    URI urlFor(UUID signup) {
        String text = url.toString();
        int hash = text.indexOf('#');
        int end = hash < 0 ? text.length() : hash;
        String base = text.substring(0, end);
        return URI.create(base + (base.contains("?") ? "&" : "?") + "signupId=" + signup + text.substring(end));
    }

    private static ProblemException invalid(String complaint) {
        return Problem.invalid("callbackUrl", complaint).toException();
    }
}
