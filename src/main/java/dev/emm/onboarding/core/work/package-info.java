/** Durable work: leases, retries, and running it in the background. */
@NullMarked
package dev.emm.onboarding.core.work;

import org.jspecify.annotations.NullMarked;
