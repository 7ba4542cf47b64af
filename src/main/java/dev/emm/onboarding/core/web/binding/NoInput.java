package dev.emm.onboarding.core.web.binding;

/** The request of a route that takes nothing. Binding it refuses any member, so that none is silently ignored. */
public record NoInput() {}
