/** How the simulator can misbehave: injected faults, breakpoints and switches. */
@NullMarked
package dev.emm.onboarding.sandbox.google.faults;

import org.jspecify.annotations.NullMarked;
