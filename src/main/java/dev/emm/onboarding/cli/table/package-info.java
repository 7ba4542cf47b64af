/** Reads a table of enterprises as people export it, one row at a time, for the commands that take one. */
@NullMarked
package dev.emm.onboarding.cli.table;

import org.jspecify.annotations.NullMarked;
