package dev.emm.onboarding.core.google.keyfile;

import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.keyfile.AccountDetails.Detail;
import dev.emm.onboarding.core.problem.Problem;
import java.security.interfaces.RSAPrivateKey;
import java.util.Comparator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** @param original the file that held the key, if Google's libraries load it as it is */
record FoundKey(
        RSAPrivateKey key, AccountDetails details, @Nullable Original original) {

    record Original(KeyType type, Layer file) {}

    /** The search can find one key several times, and prefers the find with the most account details. */
    static final Comparator<FoundKey> BY_COMPLETENESS = Comparator.<FoundKey, Boolean>comparing(
                    found -> found.details.email().isPresent())
            .thenComparing(found -> found.details.get(Detail.ISSUED_KEY_ID).isPresent())
            .thenComparing(found -> found.original != null)
            .thenComparing(found -> found.details.values().size());

    private static final Problem NO_ACCOUNT = Problem.invalid(
            "accountEmail", "must be the account's address: the key file has no client_email that names it.");

    KeyFile toKeyFile(@Nullable String givenEmail) {
        String email = details.email()
                .or(() -> Optional.ofNullable(givenEmail).filter(Detail.ACCOUNT::accepts))
                .orElseThrow(NO_ACCOUNT::toException);
        String keyId =
                details.keyId().filter(id -> !id.equals(JsonKeyFormat.UNKNOWN)).orElse(null);
        KeyFile file = original == null
                ? new KeyFile(KeyType.GOOGLE_CREDENTIALS, JsonKeyFormat.write(key, email, details), email, keyId, key)
                : new KeyFile(original.type(), original.file().bytes(), email, keyId, key);
        return details.email().isPresent() ? file : file.asAccount(email);
    }

    @Override
    public String toString() {
        return "a key";
    }
}
