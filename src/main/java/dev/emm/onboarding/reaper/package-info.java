/** The only code that destroys a version: late, and after asking Google again. */
@NullMarked
package dev.emm.onboarding.reaper;

import org.jspecify.annotations.NullMarked;
