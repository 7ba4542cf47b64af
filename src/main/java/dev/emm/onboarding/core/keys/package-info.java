/** An enterprise's keys: storing them, reading them back, proving them, and deciding which may go. */
@NullMarked
package dev.emm.onboarding.core.keys;

import org.jspecify.annotations.NullMarked;
