package dev.emm.onboarding.core.google.secretmanager;

/**
 * The empty secret that says which database a prefix belongs to.
 *
 * @param name as Secret Manager gives it, which is always with the project's number
 */
public record OwnerSecret(String name, String databaseId) {}
