/** Ending an enterprise: it is unenrolled first, and then its keys are disabled. */
@NullMarked
package dev.emm.onboarding.offboarding;

import org.jspecify.annotations.NullMarked;
