package dev.emm.onboarding.core.web.security;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Where callers' permissions come from. The four sets are the subjects that hold one without a scope.
 *
 * @param claims the claims that hold permissions, as dotted paths
 * @param keyRefresh how soon a signing key that the issuer has withdrawn stops working
 * @param issuerTokenFile holds a bearer token for fetching the issuer's discovery document and keys
 * @param issuerCaFile holds PEM certificates that are trusted for those fetches alone
 */
@ConfigurationProperties(value = "emm.access", ignoreUnknownFields = false)
record AccessSettings(
        @DefaultValue Set<String> read,
        @DefaultValue Set<String> write,
        @DefaultValue Set<String> token,
        @DefaultValue Set<String> admin,
        @DefaultValue({"scope", "scp"}) List<String> claims,
        @DefaultValue("5m") Duration keyRefresh,
        @Nullable String issuerTokenFile,
        @Nullable String issuerCaFile) {

    AccessSettings {
        issuerTokenFile = StringUtils.hasText(issuerTokenFile) ? issuerTokenFile : null;
        issuerCaFile = StringUtils.hasText(issuerCaFile) ? issuerCaFile : null;
        Assert.isTrue(
                claims.stream().allMatch(path -> path.matches("[^.\\s]+(\\.[^.\\s]+)*")),
                "emm.access.claims must be claim names or dotted paths, such as realm_access.roles");
        Assert.isTrue(
                keyRefresh.toSeconds() >= 1 && keyRefresh.toDays() <= 365,
                "emm.access.key-refresh must be from 1s to 365d");
    }

    Set<String> holdersOf(Permission permission) {
        return switch (permission) {
            case READ -> read;
            case WRITE -> write;
            case TOKEN -> token;
            case ADMIN -> admin;
        };
    }
}
