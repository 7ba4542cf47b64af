/** Running a request once for each {@code Idempotency-Key}, and replaying its result. */
@NullMarked
package dev.emm.onboarding.core.web.idempotency;

import org.jspecify.annotations.NullMarked;
