/** Shows how far a long command is. */
@NullMarked
package dev.emm.onboarding.cli.progress;

import org.jspecify.annotations.NullMarked;
