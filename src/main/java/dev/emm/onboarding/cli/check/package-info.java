/** The {@code check} command, which tries a deployment's settings with the service's own clients. */
@NullMarked
package dev.emm.onboarding.cli.check;

import org.jspecify.annotations.NullMarked;
