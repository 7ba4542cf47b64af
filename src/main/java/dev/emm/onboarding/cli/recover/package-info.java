/** The command {@code recover}. */
@NullMarked
package dev.emm.onboarding.cli.recover;

import org.jspecify.annotations.NullMarked;
