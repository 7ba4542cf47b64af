package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.cloud.secretmanager.v1.SecretVersion;
import com.google.cloud.secretmanager.v1.SecretVersion.State;
import com.google.protobuf.ByteString;
import com.google.protobuf.Timestamp;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A secret's version as it stands.
 *
 * @param name its resource name, with the project by number
 * @param data what was written; kept after destruction, so that a test can tell what was lost
 * @param checksummed whether the writer sent a CRC32C
 * @param destroyAt when a delayed destruction falls due; until then the version is disabled
 */
public record StoredVersion(
        String name,
        int number,
        State state,
        ByteString data,
        boolean checksummed,
        Instant createdAt,
        @Nullable Instant destroyAt) {

    public byte[] bytes() {
        return data.toByteArray();
    }

    public boolean isEnabled() {
        return state == State.ENABLED;
    }

    /** Whether its data can still be had: it is neither destroyed nor scheduled to be. */
    public boolean isKept() {
        return state != State.DESTROYED && destroyAt == null;
    }

    @Override
    public String toString() {
        return name + " " + state;
    }

    String etag() {
        return "\"" + Integer.toHexString(Objects.hash(createdAt, state.name(), destroyAt)) + "\"";
    }

    StoredVersion in(State state, @Nullable Instant destroyAt) {
        return new StoredVersion(name, number, state, data, checksummed, createdAt, destroyAt);
    }

    /** The version with a destruction that has fallen due carried out. */
    StoredVersion now() {
        return destroyAt != null && destroyAt.isBefore(Instant.now()) ? in(State.DESTROYED, null) : this;
    }

    SecretVersion toProto() {
        var version = SecretVersion.newBuilder()
                .setName(name)
                .setState(state)
                .setEtag(etag())
                .setCreateTime(timestamp(createdAt))
                .setClientSpecifiedPayloadChecksum(checksummed);
        if (destroyAt != null) {
            version.setScheduledDestroyTime(timestamp(destroyAt));
        }
        return version.build();
    }

    static Timestamp timestamp(Instant instant) {
        return Timestamp.newBuilder()
                .setSeconds(instant.getEpochSecond())
                .setNanos(instant.getNano())
                .build();
    }
}
