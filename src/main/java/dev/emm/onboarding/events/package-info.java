/** The audit trail: one enterprise's history, the feed of all events, and the purge of old token events. */
@NullMarked
package dev.emm.onboarding.events;

import org.jspecify.annotations.NullMarked;
