package dev.emm.onboarding.core.google.secretmanager;

/** The second project, with guards and a write quota of its own, so that nothing it does is felt in the first. */
public record MirrorProject(String id, SecretManagerClient secrets, WriteQuota quota) {}
