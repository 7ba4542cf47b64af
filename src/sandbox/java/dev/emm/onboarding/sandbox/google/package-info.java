/**
 * Google's side of an onboarding, simulated over the real protocols: Play EMM and the token endpoint over HTTP, Secret
 * Manager over gRPC. It shares no code with the service's clients, so a mistake on one side is not repeated on the
 * other. Start at {@link dev.emm.onboarding.sandbox.google.SimulatedGoogle}.
 */
@NullMarked
package dev.emm.onboarding.sandbox.google;

import org.jspecify.annotations.NullMarked;
