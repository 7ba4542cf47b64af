package dev.emm.onboarding.core.google.secretmanager;

import com.google.cloud.secretmanager.v1.Secret;
import org.jspecify.annotations.Nullable;

/**
 * A secret that some deployment of this service has made for an enterprise.
 *
 * @param markedPrefix that deployment's prefix; null if the secret is not marked with one
 */
public record ListedSecret(String id, @Nullable String markedPrefix) {

    static ListedSecret of(Secret secret) {
        String name = secret.getName();
        return new ListedSecret(
                name.substring(name.lastIndexOf('/') + 1),
                SecretTemplate.markedPrefix(secret).orElse(null));
    }
}
