/** All that the simulator holds, in one place. */
@NullMarked
package dev.emm.onboarding.sandbox.google.state;

import org.jspecify.annotations.NullMarked;
