/**
 * Everything that the service needs around it, on one machine and with no account: PostgreSQL, a token issuer and a
 * simulated Google. Tests use the same parts. Nothing here is in the production jar, and no class here is a Spring
 * component, so the service runs unchanged beside it.
 */
@NullMarked
package dev.emm.onboarding.sandbox;

import org.jspecify.annotations.NullMarked;
