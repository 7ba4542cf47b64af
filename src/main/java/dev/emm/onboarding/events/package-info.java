/** The audit trail: one enterprise's history, and the feed of all events. */
@NullMarked
package dev.emm.onboarding.events;

import org.jspecify.annotations.NullMarked;
