package dev.emm.onboarding.core.google.secretmanager;

/** The second project, with its own circuit breakers and write quota, so that its failures do not affect the first. */
public record MirrorProject(String id, SecretManagerClient secrets, WriteQuota quota) {}
