/** Reading enterprises: one, lists of them, and the fleet's metrics. */
@NullMarked
package dev.emm.onboarding.directory;

import org.jspecify.annotations.NullMarked;
