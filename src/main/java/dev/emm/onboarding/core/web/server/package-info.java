/** The HTTP server's limits, and its handling of connections. */
@NullMarked
package dev.emm.onboarding.core.web.server;

import org.jspecify.annotations.NullMarked;
