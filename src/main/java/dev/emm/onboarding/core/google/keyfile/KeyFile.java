package dev.emm.onboarding.core.google.keyfile;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.text.SecretText;
import java.security.PrivateKey;
import java.security.interfaces.RSAKey;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** A service account's private key, with the file that holds it as Google's libraries load it. */
public final class KeyFile {

    private final KeyType type;
    private final byte[] content;
    private final String email;
    private final @Nullable String keyId;
    private final PrivateKey privateKey;
    private final boolean accountGiven;

    public KeyFile(KeyType type, byte[] content, String email, @Nullable String keyId, PrivateKey privateKey) {
        this(type, content, email, keyId, privateKey, false);
    }

    private KeyFile(
            KeyType type,
            byte[] content,
            String email,
            @Nullable String keyId,
            PrivateKey privateKey,
            boolean accountGiven) {
        this.type = type;
        this.content = content;
        this.email = email;
        this.keyId = keyId;
        this.privateKey = privateKey;
        this.accountGiven = accountGiven;
    }

    public KeyType type() {
        return type;
    }

    public String email() {
        return email;
    }

    /** Whether {@link #email()} came from the caller, because the file names no account. */
    public boolean isAccountGiven() {
        return accountGiven;
    }

    /** The key's id, if it came with one. An imported file's may be a placeholder, which Google does not list. */
    public @Nullable String keyId() {
        return keyId;
    }

    /** The file's bytes, for Secret Manager and nobody else. */
    public byte[] reveal() {
        return content.clone();
    }

    /** The same key, to sign as this account: Google's answer tells whether it is that account's. The file is kept. */
    public KeyFile asAccount(String otherEmail) {
        return new KeyFile(type, content, otherEmail, keyId, privateKey, true);
    }

    public KeyFile knownAs(@Nullable String id) {
        return id == null ? this : new KeyFile(type, content, email, id, privateKey, accountGiven);
    }

    /** The same key in a JSON file, which names its account. */
    public KeyFile asJson() {
        if (type == KeyType.GOOGLE_CREDENTIALS) {
            return this;
        }
        AccountDetails details = AccountDetails.NONE
                .and(AccountDetails.Detail.PRIVATE_KEY_ID, requireNonNullElse(keyId, ""))
                .and(
                        AccountDetails.Detail.PROJECT_ID,
                        email.replaceFirst(".*@(.+)\\.iam\\.gserviceaccount\\.com$", "$1"));
        return new KeyFile(
                KeyType.GOOGLE_CREDENTIALS, JsonKeyFormat.write(privateKey, email, details), email, keyId, privateKey);
    }

    /** Tells keys apart, whatever file holds them. It is a digest of the public half, and so no secret. */
    public String fingerprint() {
        byte[] modulus = ((RSAKey) privateKey).getModulus().toByteArray();
        return new SecretText(HexFormat.of().formatHex(modulus)).digest().substring(0, 24);
    }

    public PrivateKey privateKey() {
        return privateKey;
    }

    @Override
    public String toString() {
        return "a key of " + email;
    }
}
