/** Who a caller is, and which permission each route needs. */
@NullMarked
package dev.emm.onboarding.core.web.security;

import org.jspecify.annotations.NullMarked;
