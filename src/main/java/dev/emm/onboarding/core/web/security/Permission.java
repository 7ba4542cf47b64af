package dev.emm.onboarding.core.web.security;

import java.util.Locale;

/** What a caller may do. None implies another. */
enum Permission {
    READ,
    WRITE,
    TOKEN,
    ADMIN;

    static final String SCOPE_PREFIX = "enterprises.";

    private final String scope = SCOPE_PREFIX + name().toLowerCase(Locale.ROOT);

    String scope() {
        return scope;
    }
}
