/** The command that takes a spare domain through the service, to see whether Google behaves as the service assumes. */
@NullMarked
package dev.emm.onboarding.cli.trial;

import org.jspecify.annotations.NullMarked;
