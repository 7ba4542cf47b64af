/** The HTTP client of the commands that call a running service. */
@NullMarked
package dev.emm.onboarding.cli.client;

import org.jspecify.annotations.NullMarked;
