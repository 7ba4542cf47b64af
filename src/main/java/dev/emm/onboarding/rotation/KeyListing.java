package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.Proof;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An account's keys as Google has just listed them, and the proved current key that may manage them.
 *
 * @param currentId always one of the listed ids; absent if it cannot be told which
 */
record KeyListing(Proof.Proven current, @Nullable String currentId, List<ServiceAccountKeysClient.ListedKey> keys) {

    private static final int MOST_KEYS = 10;

    List<String> ids() {
        return keys.stream().map(ServiceAccountKeysClient.ListedKey::id).toList();
    }

    /** The listed keys that match, but never the current one. */
    List<String> othersThat(Predicate<String> which) {
        String recordedId = current.account().keyId();
        return ids().stream()
                .filter(which.and(id -> !id.equals(currentId) && !id.equals(recordedId)))
                .toList();
    }

    boolean isFull() {
        return keys.size() >= MOST_KEYS;
    }
}
