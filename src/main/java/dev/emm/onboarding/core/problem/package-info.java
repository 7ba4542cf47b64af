/** What can go wrong, in words that are safe to show to a caller, to store and to log. */
@NullMarked
package dev.emm.onboarding.core.problem;

import org.jspecify.annotations.NullMarked;
