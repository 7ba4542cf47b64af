package dev.emm.onboarding.sandbox.google.playemm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Sign-ups, from {@code generateSignupUrl} through the admin's visit to {@code completeSignup}. */
public final class SimulatedSignups {

    private static final String PERSONAL_DOMAIN = "gmail.com";

    /** What {@code generateSignupUrl} was asked, and what it drew. The page's id tells nothing of the token. */
    record IssuedSignup(
            String pageId,
            String completionToken,
            String enterpriseId,
            URI callback,
            @Nullable String adminEmail,
            List<String> allowedDomains,
            Instant expiresAt) {}

    /**
     * An admin's finished visit.
     *
     * @param redirect where the browser goes next: the callback, with the token added
     * @param enterpriseId the id that {@code completeSignup} will return
     */
    public record Visit(String enterpriseToken, URI redirect, String enterpriseId) {}

    private record Form(IssuedSignup signup, String organisation, String adminEmail) {}

    private final Map<String, IssuedSignup> byPage = new HashMap<>();
    private final Map<String, IssuedSignup> byCompletionToken = new HashMap<>();
    private final Map<String, Form> byEnterpriseToken = new HashMap<>();
    private final SimulatedPlayEmm playEmm;
    private final Behaviour behaviour;
    private final IssuedSecrets issued;

    public SimulatedSignups(SimulatedPlayEmm playEmm, Behaviour behaviour, IssuedSecrets issued) {
        this.playEmm = playEmm;
        this.behaviour = behaviour;
        this.issued = issued;
    }

    /** Does what an admin does on the page at this sign-up URL, with the form as it comes. */
    public Visit visit(String signupUrl) {
        IssuedSignup signup = open(signupUrl.substring(signupUrl.lastIndexOf('/') + 1));
        return submit(signup.pageId(), "Example, Inc", suggestedEmail(signup));
    }

    synchronized IssuedSignup generate(String callbackUrl, @Nullable String adminEmail, List<String> allowedDomains) {
        URI callback = callbackOf(callbackUrl);
        if (adminEmail != null) {
            checkAllowed(adminEmail, allowedDomains);
        }
        var signup = new IssuedSignup(
                IssuedSecrets.randomHex(12),
                issued.newOpaqueToken(IssuedSecrets.SecretType.COMPLETION_TOKEN),
                SimulatedPlayEmm.newId(),
                callback,
                adminEmail,
                allowedDomains,
                Instant.now().plus(behaviour.get(Trait.SIGNUP_LIFETIME, null)));
        byPage.put(signup.pageId(), signup);
        byCompletionToken.put(signup.completionToken(), signup);
        return signup;
    }

    synchronized IssuedSignup open(String pageId) {
        IssuedSignup signup = byPage.get(pageId);
        if (signup == null || !isOpen(signup)) {
            throw Cause.NOT_FOUND.because("This sign-up link is unknown, used or expired.");
        }
        return signup;
    }

    synchronized Visit submit(String pageId, String organisation, String adminEmail) {
        IssuedSignup signup = open(pageId);
        if (organisation.isBlank()) {
            throw Cause.INVALID.because("Give the organisation's name.");
        }
        checkAllowed(adminEmail, signup.allowedDomains());
        String token = issued.newOpaqueToken(IssuedSecrets.SecretType.ONE_TIME_TOKEN);
        byEnterpriseToken.put(token, new Form(signup, organisation, adminEmail));
        return new Visit(token, withToken(signup.callback(), token), signup.enterpriseId());
    }

    synchronized SimulatedEnterprise complete(String completionToken, String enterpriseToken) {
        Form form = byEnterpriseToken.get(enterpriseToken);
        if (form == null || !form.signup().completionToken().equals(completionToken) || !isOpen(form.signup())) {
            throw Cause.INVALID.because(
                    "The enterprise token " + enterpriseToken + " is not valid with " + completionToken + ".");
        }
        String domain = domainOf(form.adminEmail());
        return playEmm.admit(
                form.signup().enterpriseId(),
                form.organisation(),
                domain.equals(PERSONAL_DOMAIN) ? null : domain,
                form.adminEmail());
    }

    synchronized Optional<IssuedSignup> find(String completionToken) {
        return Optional.ofNullable(byCompletionToken.get(completionToken));
    }

    static String suggestedEmail(IssuedSignup signup) {
        if (signup.adminEmail() != null) {
            return signup.adminEmail();
        }
        return "admin@"
                + signup.allowedDomains().stream()
                        .findFirst()
                        .orElse("example.com")
                        .replace("*", "it");
    }

    private boolean isOpen(IssuedSignup signup) {
        return signup.expiresAt().isAfter(Instant.now())
                && playEmm.find(signup.enterpriseId()).isEmpty();
    }

    private static void checkAllowed(String email, List<String> allowedDomains) {
        if (!email.matches("[^@\\s]+@[^@\\s]+")) {
            throw Cause.INVALID.because(email + " is not an email address.");
        }
        String domain = domainOf(email);
        boolean listed = allowedDomains.stream()
                .map(allowed -> allowed.toLowerCase(Locale.ROOT))
                .anyMatch(allowed ->
                        allowed.startsWith("*.") ? domain.endsWith(allowed.substring(1)) : domain.equals(allowed));
        if (!listed && !allowedDomains.isEmpty() && !domain.equals(PERSONAL_DOMAIN)) {
            throw Cause.INVALID.because(email + " is not in an allowed domain.");
        }
    }

    private static String domainOf(String email) {
        return email.substring(email.indexOf('@') + 1).toLowerCase(Locale.ROOT);
    }

    private static URI callbackOf(String url) {
        try {
            var callback = new URI(url);
            if (callback.getRawAuthority() != null && url.matches("(?i)https?://.*")) {
                return callback;
            }
        } catch (URISyntaxException e) {
            throw Cause.INVALID.because("The callback URL " + url + " cannot be parsed.");
        }
        throw Cause.INVALID.because("The callback URL must be an absolute HTTP or HTTPS URL.");
    }

    private static URI withToken(URI callback, String token) {
        String[] aroundHash = callback.toASCIIString().split("#", 2);
        return URI.create(aroundHash[0]
                + (callback.getRawQuery() == null ? "?" : "&")
                + "enterpriseToken=" + URLEncoder.encode(token, UTF_8)
                + (aroundHash.length > 1 ? "#" + aroundHash[1] : ""));
    }
}
