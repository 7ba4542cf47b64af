/** The command that imports a whole fleet's keys. It is a plain client of the API, with no Spring and no settings. */
@NullMarked
package dev.emm.onboarding.cli.fleet;

import org.jspecify.annotations.NullMarked;
