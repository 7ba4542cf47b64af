package dev.emm.onboarding.core.web.security;

import java.util.Locale;

/** What a caller may do. None implies another. */
enum Permission {
    READ,
    WRITE,
    TOKEN,
    ADMIN;

    String scope() {
        return "enterprises." + name().toLowerCase(Locale.ROOT);
    }
}
