/** The way to PostgreSQL: single statements, bounded in time, with errors translated. */
@NullMarked
package dev.emm.onboarding.core.database;

import org.jspecify.annotations.NullMarked;
