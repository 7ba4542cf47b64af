/** Rebuilds records from the secrets, which are the truth about keys. */
@NullMarked
package dev.emm.onboarding.recovery;

import org.jspecify.annotations.NullMarked;
