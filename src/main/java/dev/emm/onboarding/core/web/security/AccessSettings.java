package dev.emm.onboarding.core.web.security;

import java.util.Set;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The subjects that hold each permission, for callers whose tokens carry no scopes. */
@ConfigurationProperties(value = "emm.access", ignoreUnknownFields = false)
record AccessSettings(
        @DefaultValue Set<String> read,
        @DefaultValue Set<String> write,
        @DefaultValue Set<String> token,
        @DefaultValue Set<String> admin) {

    Set<String> holdersOf(Permission permission) {
        return switch (permission) {
            case READ -> read;
            case WRITE -> write;
            case TOKEN -> token;
            case ADMIN -> admin;
        };
    }
}
