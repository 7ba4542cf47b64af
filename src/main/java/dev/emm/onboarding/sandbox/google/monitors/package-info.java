/** Monitors that judge the service's calls as they arrive, by what the simulator really holds. */
@NullMarked
package dev.emm.onboarding.sandbox.google.monitors;

import org.jspecify.annotations.NullMarked;
