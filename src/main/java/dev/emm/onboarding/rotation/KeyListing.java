package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.Proof;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An account's keys as Google has just listed them, and the proved current key that may manage them. */
record KeyListing(Proof.Proven current, List<ServiceAccountKeysClient.Listed> keys) {

    List<String> ids() {
        return keys.stream().map(ServiceAccountKeysClient.Listed::id).toList();
    }

    /** An imported PKCS#12 key has no id on record, so it can be told only when it is the account's only key. */
    @Nullable
    String currentId() {
        String recorded = current.account().keyId();
        return recorded == null && keys.size() == 1 ? keys.get(0).id() : recorded;
    }
}
