/** What every client of Google shares: its settings, the meaning of a reply, and the guards around a call. */
@NullMarked
package dev.emm.onboarding.core.google;

import org.jspecify.annotations.NullMarked;
