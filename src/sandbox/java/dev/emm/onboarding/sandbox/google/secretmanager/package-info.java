/** The simulated Secret Manager. */
@NullMarked
package dev.emm.onboarding.sandbox.google.secretmanager;

import org.jspecify.annotations.NullMarked;
