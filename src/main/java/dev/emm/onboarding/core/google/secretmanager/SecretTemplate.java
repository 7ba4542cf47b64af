package dev.emm.onboarding.core.google.secretmanager;

import com.google.cloud.secretmanager.v1.CustomerManagedEncryption;
import com.google.cloud.secretmanager.v1.Replication;
import com.google.cloud.secretmanager.v1.Secret;
import java.util.List;
import java.util.Optional;

/** What this service's secrets look like, and how to know one. */
final class SecretTemplate {

    static final String MANAGED_BY = "managed-by";

    private static final String MANAGER = "emm-onboarding";

    /** An annotation, because a prefix may have capitals and be longer than a label's value. */
    private static final String PREFIX = "emm-prefix";

    private SecretTemplate() {}

    /** Whether any deployment of this service has made it for an enterprise. */
    static boolean isManaged(Secret secret) {
        return MANAGER.equals(secret.getLabelsOrDefault(MANAGED_BY, ""));
    }

    /** The prefix of the deployment that made it. One prefix can begin with another, so the id does not tell. */
    static Optional<String> markedPrefix(Secret secret) {
        return Optional.ofNullable(secret.getAnnotationsMap().get(PREFIX));
    }

    static boolean isOurs(Secret secret, SecretsSettings settings) {
        return isManaged(secret)
                && markedPrefix(secret).map(settings.prefix()::equals).orElse(true);
    }

    static Secret from(SecretsSettings settings) {
        Secret.Builder secret =
                Secret.newBuilder().putLabels(MANAGED_BY, MANAGER).putAnnotations(PREFIX, settings.prefix());
        if (settings.location() == null) {
            secret.setReplication(replication(settings));
        } else {
            encryption(settings, 0).ifPresent(secret::setCustomerManagedEncryption);
        }
        if (settings.destroyDelay() != null) {
            secret.getVersionDestroyTtlBuilder()
                    .setSeconds(settings.destroyDelay().toSeconds());
        }
        return secret.build();
    }

    private static Replication replication(SecretsSettings settings) {
        Replication.Builder replication = Replication.newBuilder();
        List<String> locations = settings.replicaLocations();
        if (locations.isEmpty()) {
            Replication.Automatic.Builder automatic = replication.getAutomaticBuilder();
            encryption(settings, 0).ifPresent(automatic::setCustomerManagedEncryption);
        }
        for (int i = 0; i < locations.size(); i++) {
            Replication.UserManaged.Replica.Builder replica =
                    replication.getUserManagedBuilder().addReplicasBuilder().setLocation(locations.get(i));
            encryption(settings, i).ifPresent(replica::setCustomerManagedEncryption);
        }
        return replication.build();
    }

    private static Optional<CustomerManagedEncryption> encryption(SecretsSettings settings, int index) {
        return settings.kmsKey().stream()
                .skip(index)
                .findFirst()
                .map(key -> CustomerManagedEncryption.newBuilder()
                        .setKmsKeyName(key)
                        .build());
    }
}
