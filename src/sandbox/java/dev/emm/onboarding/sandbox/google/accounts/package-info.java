/** Simulated service accounts, their keys, and the token endpoint. */
@NullMarked
package dev.emm.onboarding.sandbox.google.accounts;

import org.jspecify.annotations.NullMarked;
