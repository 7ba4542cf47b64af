package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.errors.OAuthError;
import java.util.List;
import java.util.Optional;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

/** The form of RFC 8693. As OAuth asks, an unknown parameter is ignored, and an empty one counts as absent. */
record TokenExchangeRequest(SecretText subjectToken, String audience) {

    static final String ACCESS_TOKEN = "urn:ietf:params:oauth:token-type:access_token";

    private static final String GRANT = "urn:ietf:params:oauth:grant-type:token-exchange";
    private static final String AUDIENCE_PREFIX = "enterprises/";
    private static final List<String> JWT_TYPES =
            List.of("urn:ietf:params:oauth:token-type:jwt", "urn:ietf:params:oauth:token-type:id_token", ACCESS_TOKEN);

    static TokenExchangeRequest parse(MultiValueMap<String, String> form) {
        if (!required(form, "grant_type").equals(GRANT)) {
            throw Problem.invalid("grant_type", "must be " + GRANT + ".")
                    .with(OAuthError.CODE, "unsupported_grant_type")
                    .toException();
        }
        if (!JWT_TYPES.contains(required(form, "subject_token_type"))) {
            throw invalid("subject_token_type", "must be " + JWT_TYPES.get(0) + ".");
        }
        if (!optional(form, "requested_token_type").orElse(ACCESS_TOKEN).equals(ACCESS_TOKEN)) {
            throw invalid("requested_token_type", "must be " + ACCESS_TOKEN + ".");
        }
        if (optional(form, "actor_token").isPresent()) {
            throw invalid("actor_token", "is not supported: a caller acts only for itself.");
        }
        return new TokenExchangeRequest(new SecretText(required(form, "subject_token")), required(form, "audience"));
    }

    /** The enterprise that the audience names. Any other audience is a target that no caller may have. */
    EnterpriseId enterprise() {
        try {
            return new EnterpriseId(
                    audience.startsWith(AUDIENCE_PREFIX) ? audience.substring(AUDIENCE_PREFIX.length()) : "");
        } catch (ProblemException noId) {
            throw ProblemType.ENTERPRISE_NOT_FOUND
                    .because("audience must be enterprises/<id>.")
                    .toException();
        }
    }

    private static String required(MultiValueMap<String, String> form, String name) {
        return optional(form, name).orElseThrow(() -> invalid(name, "is required, in the body."));
    }

    private static Optional<String> optional(MultiValueMap<String, String> form, String name) {
        List<String> values = form.getOrDefault(name, List.of()).stream()
                .filter(StringUtils::hasText)
                .toList();
        if (values.size() > 1) {
            throw invalid(name, "must be given once.");
        }
        // A token that was read from a file may end in a line break.
        return values.stream().map(String::strip).findFirst();
    }

    private static ProblemException invalid(String name, String complaint) {
        return Problem.invalid(name, complaint).toException();
    }
}
