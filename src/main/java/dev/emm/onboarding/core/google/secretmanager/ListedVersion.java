package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import java.time.Instant;

/** A version as listed, which can lag by minutes. With its etag, a change fails if the list was out of date. */
public record ListedVersion(int number, VersionState state, String etag, Instant createdAt) {

    public enum VersionState {
        ENABLED,
        DISABLED,
        /** Destroyed, or scheduled to be. */
        DESTROYED
    }

    static ListedVersion of(com.google.cloud.secretmanager.v1.SecretVersion version) {
        VersionState state = switch (version.getState()) {
            case DESTROYED -> VersionState.DESTROYED;
            case DISABLED -> version.hasScheduledDestroyTime() ? VersionState.DESTROYED : VersionState.DISABLED;
            default -> VersionState.ENABLED;
        };
        return new ListedVersion(
                SecretVersion.parse(version.getName()).number(),
                state,
                version.getEtag(),
                Instant.ofEpochSecond(
                        version.getCreateTime().getSeconds(),
                        version.getCreateTime().getNanos()));
    }
}
