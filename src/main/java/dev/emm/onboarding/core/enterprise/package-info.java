/** An enterprise: its states, the transitions between them, their events, and the tables that hold them. */
@NullMarked
package dev.emm.onboarding.core.enterprise;

import org.jspecify.annotations.NullMarked;
