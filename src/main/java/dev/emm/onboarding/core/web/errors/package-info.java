/** Answering errors and overload as RFC 9457 problems. */
@NullMarked
package dev.emm.onboarding.core.web.errors;

import org.jspecify.annotations.NullMarked;
