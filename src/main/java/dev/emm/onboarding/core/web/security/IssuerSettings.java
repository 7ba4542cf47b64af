package dev.emm.onboarding.core.web.security;

import static java.util.stream.Collectors.toCollection;

import com.nimbusds.jose.JWSAlgorithm;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Whose tokens are trusted, under Spring Boot's own names.
 *
 * @param jwkSetUri where the keys are, for an issuer with no discovery document
 * @param jwsAlgorithms by default all that use a public key, where Spring Boot has RS256 alone
 */
@ConfigurationProperties(IssuerSettings.PREFIX)
record IssuerSettings(
        String issuerUri,
        @Nullable String jwkSetUri,
        @DefaultValue List<String> audiences,
        @DefaultValue List<String> jwsAlgorithms) {

    static final String PREFIX = "spring.security.oauth2.resourceserver.jwt";

    private static final List<String> ASYMMETRIC =
            List.of("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512");

    IssuerSettings {
        jwkSetUri = StringUtils.hasText(jwkSetUri) ? jwkSetUri : null;
        jwsAlgorithms = jwsAlgorithms.isEmpty() ? ASYMMETRIC : jwsAlgorithms;
        Assert.isTrue(ASYMMETRIC.containsAll(jwsAlgorithms), PREFIX + ".jws-algorithms must be among " + ASYMMETRIC);
    }

    Set<JWSAlgorithm> algorithms() {
        return jwsAlgorithms.stream().map(JWSAlgorithm::parse).collect(toCollection(LinkedHashSet::new));
    }

    /** How another name for the issuer differs from the setting, as the end of a sentence that does not quote it. */
    String differenceOf(@Nullable String other) {
        return other != null && withoutSlash(other).equals(withoutSlash(issuerUri))
                ? "differs from %s.issuer-uri by a trailing slash. An operator must make the setting match exactly."
                        .formatted(PREFIX)
                : "is not the one in %s.issuer-uri.".formatted(PREFIX);
    }

    static String withoutSlash(String url) {
        return StringUtils.trimTrailingCharacter(url, '/');
    }
}
