package dev.emm.onboarding.core.google.secretmanager;

import com.google.cloud.secretmanager.v1.CustomerManagedEncryption;
import com.google.cloud.secretmanager.v1.Replication;
import com.google.cloud.secretmanager.v1.Secret;
import java.util.List;
import java.util.Optional;

/** What this service's secrets look like, and how to know one. */
final class SecretTemplate {

    private static final String LABEL = "managed-by";
    private static final String OWNER = "emm-onboarding";

    private SecretTemplate() {}

    static boolean isOurs(Secret secret) {
        return OWNER.equals(secret.getLabelsOrDefault(LABEL, ""));
    }

    static Secret from(SecretsSettings settings) {
        Secret.Builder secret = Secret.newBuilder().putLabels(LABEL, OWNER);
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
