/**
 * Pushes events to the configured endpoints as Standard Webhooks. Each endpoint follows the feed into one queue for
 * each enterprise, and any replica delivers the first event of any queue.
 */
@NullMarked
package dev.emm.onboarding.webhooks;

import org.jspecify.annotations.NullMarked;
