/** The routes under {@code /sandbox}, which arrange and inspect the simulator. */
@NullMarked
package dev.emm.onboarding.sandbox.google.control;

import org.jspecify.annotations.NullMarked;
