/** The client of Google's OAuth for service accounts, and the EMM's master account. No type prints a token. */
@NullMarked
package dev.emm.onboarding.core.google.oauth;

import org.jspecify.annotations.NullMarked;
