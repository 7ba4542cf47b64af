package dev.emm.onboarding.core.web.binding;

/** The request of a route that takes nothing. Binding it refuses whatever a caller sent in the belief that it counts. */
public record NoInput() {}
