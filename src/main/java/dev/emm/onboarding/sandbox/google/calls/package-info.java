/** The log of the calls that reached the simulator. */
@NullMarked
package dev.emm.onboarding.sandbox.google.calls;

import org.jspecify.annotations.NullMarked;
