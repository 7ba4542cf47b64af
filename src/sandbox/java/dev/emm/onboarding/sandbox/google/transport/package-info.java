/** The simulator's HTTP and gRPC servers, and how a result or a refusal goes over each. */
@NullMarked
package dev.emm.onboarding.sandbox.google.transport;

import org.jspecify.annotations.NullMarked;
