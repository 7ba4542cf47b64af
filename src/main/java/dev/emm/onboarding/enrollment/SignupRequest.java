package dev.emm.onboarding.enrollment;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.InputSanitizer;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

record SignupRequest(
        String callbackUrl,
        @Nullable String adminEmail,
        @Nullable List<String> allowedDomains) {

    private static final int MAX_DOMAINS = 50;
    private static final Pattern EMAIL = Pattern.compile("[^@\\s\\p{C}]{1,64}@[^@\\s\\p{C}]{1,253}");

    SignupRequest {
        callbackUrl =
                SignupCallback.parse(InputSanitizer.strip(callbackUrl)).url().toString();
        adminEmail = adminEmail == null ? null : checkedEmail(InputSanitizer.strip(adminEmail));
        allowedDomains = checkedDomains(requireNonNullElse(allowedDomains, List.of()));
    }

    SignupCallback callback() {
        return SignupCallback.parse(callbackUrl);
    }

    // Its domain is spelt as allowedDomains are, with which Google compares it.
    private static @Nullable String checkedEmail(String text) {
        if (text.isEmpty()) {
            return null;
        }
        int domain = text.indexOf('@') + 1;
        return DomainNames.toAscii(text.substring(domain))
                .map(ascii -> text.substring(0, domain) + ascii)
                .filter(EMAIL.asMatchPredicate())
                .orElseThrow(() -> Problem.invalid("adminEmail", "must be an email address.")
                        .toException());
    }

    private static List<String> checkedDomains(List<String> domains) {
        if (domains.size() > MAX_DOMAINS) {
            throw Problem.invalid("allowedDomains", "must have at most %s entries.".formatted(MAX_DOMAINS))
                    .toException();
        }
        return domains.stream()
                .map(entry -> InputSanitizer.strip(requireNonNullElse(entry, "")))
                .map(entry -> entry.startsWith("*.")
                        ? "*." + DomainNames.normalise("allowedDomains", entry.substring(2))
                        : DomainNames.normalise("allowedDomains", entry))
                .toList();
    }
}
