/** The simulated Play EMM API, and its sign-up page. */
@NullMarked
package dev.emm.onboarding.sandbox.google.playemm;

import org.jspecify.annotations.NullMarked;
