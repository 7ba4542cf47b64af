/** Turning a request's path, query, headers and body into a handler's arguments, strictly. */
@NullMarked
package dev.emm.onboarding.core.web.binding;

import org.jspecify.annotations.NullMarked;
