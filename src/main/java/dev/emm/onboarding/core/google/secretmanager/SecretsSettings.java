package dev.emm.onboarding.core.google.secretmanager;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.text.Hosts;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Where the keys are kept, and for how long.
 *
 * @param location for regional secrets
 * @param replicaLocations for global secrets with chosen replicas
 * @param kmsKey for CMEK: one key, or one for each replica location in the same order
 * @param destroyDelay how long a destroyed version can still be restored
 * @param retention how long the reaper waits
 * @param mirrorProject the project that holds a second copy of each key
 * @param mirrorKmsKey like {@code kmsKey}, for the mirror
 * @param writesPerMinute the most that this replica writes
 * @param sharedWritesPerMinute the most that all replicas write together
 */
@ConfigurationProperties(value = "emm.secrets", ignoreUnknownFields = false)
public record SecretsSettings(
        String project,
        @DefaultValue("emm-esa-") String prefix,
        @Nullable String location,
        @DefaultValue List<String> replicaLocations,
        @DefaultValue List<String> kmsKey,
        @Nullable Duration destroyDelay,
        @DefaultValue("30d") Duration retention,
        @Nullable String mirrorProject,
        @DefaultValue List<String> mirrorKmsKey,
        @Nullable String emulatorHost,
        @Nullable Integer writesPerMinute,
        @Nullable Integer sharedWritesPerMinute) {

    private static final int GOOGLES_DEFAULT_QUOTA = 600;
    private static final String PROJECT = "[a-z0-9][a-z0-9.:-]*";

    public SecretsSettings {
        location = StringUtils.hasText(location) ? location : null;
        emulatorHost = StringUtils.hasText(emulatorHost) ? emulatorHost : null;
        mirrorProject = StringUtils.hasText(mirrorProject) ? mirrorProject : null;
        Assert.isTrue(project.matches(PROJECT), "emm.secrets.project must be a project's id or number");
        Assert.isTrue(
                mirrorProject == null || (mirrorProject.matches(PROJECT) && !mirrorProject.equals(project)),
                "emm.secrets.mirror-project must be the id or number of another project than emm.secrets.project");
        Assert.isTrue(
                prefix.matches("[\\w-]{0,127}"),
                "emm.secrets.prefix must be at most 127 letters, digits, hyphens or underscores");
        Assert.isTrue(location == null || location.matches("[a-z0-9-]+"), "emm.secrets.location must be a region");
        Assert.isTrue(
                location == null || replicaLocations.isEmpty(),
                "emm.secrets.location and emm.secrets.replica-locations exclude each other");
        requireKeyForEachReplica("kms-key", kmsKey, replicaLocations);
        requireKeyForEachReplica("mirror-kms-key", mirrorKmsKey, replicaLocations);
        Assert.isTrue(
                mirrorKmsKey.isEmpty() || mirrorProject != null,
                "emm.secrets.mirror-kms-key needs emm.secrets.mirror-project");
        Assert.isTrue(
                destroyDelay == null || (destroyDelay.toDays() >= 1 && destroyDelay.toDays() <= 1000),
                "emm.secrets.destroy-delay must be between 1 and 1000 days");
        // A number without a unit means milliseconds.
        Assert.isTrue(
                retention.toSeconds() >= 1 && retention.toDays() <= 36_500,
                "emm.secrets.retention must be between 1s and 36500d, with its unit, such as 30d");
        Assert.isTrue(
                emulatorHost == null || isLoopbackWithPort(emulatorHost),
                "emm.secrets.emulator-host must be host:port on loopback, because keys go there in plain text");
        Assert.isTrue(
                writesPerMinute == null || writesPerMinute >= 4, "emm.secrets.writes-per-minute must be at least 4");
        Assert.isTrue(
                sharedWritesPerMinute == null || sharedWritesPerMinute >= 4,
                "emm.secrets.shared-writes-per-minute must be at least 4");
    }

    /** The mirror keeps its copies in the same places. It never uses the main KMS key, which could be lost with the main project. */
    Optional<SecretsSettings> mirror() {
        return Optional.ofNullable(mirrorProject)
                .map(other -> new SecretsSettings(
                        other,
                        prefix,
                        location,
                        replicaLocations,
                        mirrorKmsKey,
                        null,
                        retention,
                        null,
                        List.of(),
                        emulatorHost,
                        replicaWritesPerMinute(),
                        null));
    }

    /** Unless it has a limit of its own, one replica may use the whole of a shared quota. */
    int replicaWritesPerMinute() {
        return requireNonNullElse(writesPerMinute, requireNonNullElse(sharedWritesPerMinute, GOOGLES_DEFAULT_QUOTA));
    }

    String parent() {
        return "projects/" + project + (location == null ? "" : "/locations/" + location);
    }

    /** The name of an enterprise's secret, up to its id. */
    public String namesStart() {
        return parent() + "/secrets/" + prefix;
    }

    String secretName(EnterpriseId id) {
        return namesStart() + id;
    }

    String endpoint() {
        return location == null
                ? "secretmanager.googleapis.com:443"
                : "secretmanager." + location + ".rep.googleapis.com:443";
    }

    private static void requireKeyForEachReplica(String setting, List<String> keys, List<String> replicaLocations) {
        Assert.isTrue(
                keys.isEmpty() || keys.size() == Math.max(1, replicaLocations.size()),
                "emm.secrets.%s must be one key, or one for each of emm.secrets.replica-locations".formatted(setting));
    }

    private static boolean isLoopbackWithPort(String address) {
        return address.matches(".+:\\d{1,5}") && Hosts.isLoopback(address.substring(0, address.lastIndexOf(':')));
    }
}
