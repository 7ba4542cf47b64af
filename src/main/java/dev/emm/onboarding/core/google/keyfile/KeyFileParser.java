package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.Encodings;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.interfaces.RSAPrivateKey;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a key file as people have it: JSON in any Unicode encoding, binary PKCS#12, or base64 of either. Anything else
 * is an {@code invalid-request} problem that names the cause and quotes none of the file.
 */
public final class KeyFileParser {

    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();
    private static final Pattern EMAIL = Pattern.compile("[\\w.+-]{1,128}@[\\w.-]{1,190}");
    private static final Pattern KEY_ID = Pattern.compile("[\\w-]{1,128}");
    private static final List<String> MEMBERS = List.of("client_email", "client_id", "private_key", "private_key_id");
    private static final String PKCS12_PASSWORD = "notasecret";
    private static final String PKCS12_ALIAS = "privatekey";
    private static final int MIN_KEY_BITS = 2048;

    private KeyFileParser() {}

    /**
     * Parses the file, off the event loop.
     *
     * @param email the account, which a PKCS#12 file does not name. A JSON file's own account takes precedence.
     */
    public static Mono<KeyFile> read(byte[] file, @Nullable String email) {
        return Mono.fromCallable(() -> parse(file, email)).subscribeOn(CryptoScheduler.SCHEDULER);
    }

    public static KeyFile parse(byte[] file, @Nullable String email) {
        return asFile(file, email)
                .or(() -> fromBase64(file).flatMap(decoded -> asFile(decoded, email)))
                .orElseThrow(() -> unreadable(
                        text(file).filter(text -> text.contains("-----BEGIN")).isPresent()
                                ? "has a PEM key, but does not start as JSON. Send the file as Google gave it."
                                : "is neither JSON nor PKCS#12, nor base64 of either."));
    }

    private static Optional<KeyFile> asFile(byte[] file, @Nullable String email) {
        // DER starts with a SEQUENCE whose length is long or indefinite. In text, no "0" is followed by such a byte.
        if (file.length > 1 && file[0] == 0x30 && (file[1] & 0xFC) == 0x80) {
            return Optional.of(pkcs12(file, email));
        }
        return text(file).filter(text -> text.stripLeading().startsWith("{")).map(KeyFileParser::json);
    }

    private static Optional<String> text(byte[] file) {
        return Encodings.decode(file, UTF_8);
    }

    private static Optional<byte[]> fromBase64(byte[] file) {
        try {
            return text(file)
                    .map(text -> text.replaceAll("\\s", "").replace('-', '+').replace('_', '/'))
                    .map(Base64.getDecoder()::decode);
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    private static KeyFile json(String text) {
        requireMembers(text);
        byte[] content = text.getBytes(UTF_8);
        ServiceAccountCredentials loaded;
        try {
            loaded = ServiceAccountCredentials.fromStream(new ByteArrayInputStream(content));
        } catch (IOException | RuntimeException e) {
            throw unreadable("cannot be loaded by Google's library: its private_key or another member is damaged.");
        }
        if (!EMAIL.matcher(loaded.getClientEmail()).matches()) {
            throw unreadable("has a client_email that is not an email address.");
        }
        if (!KEY_ID.matcher(loaded.getPrivateKeyId()).matches()) {
            throw unreadable("has a private_key_id that is not a key's id.");
        }
        return new KeyFile(
                KeyType.GOOGLE_CREDENTIALS,
                content,
                loaded.getClientEmail(),
                loaded.getPrivateKeyId(),
                usable(loaded.getPrivateKey()));
    }

    private static void requireMembers(String text) {
        JsonNode file;
        try {
            file = JSON.readTree(text);
        } catch (JacksonException e) {
            throw unreadable("is not valid JSON: it is cut short, edited, or has text after its end.");
        }
        if (!"service_account".equals(file.path("type").stringValue(""))) {
            throw unreadable("is not a service account's: its type is not service_account.");
        }
        for (String member : MEMBERS) {
            if (file.path(member).stringValue("").isEmpty()) {
                throw unreadable("has no " + member + ".");
            }
        }
    }

    private static KeyFile pkcs12(byte[] file, @Nullable String email) {
        java.security.Key key;
        try {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(new ByteArrayInputStream(file), PKCS12_PASSWORD.toCharArray());
            key = store.getKey(PKCS12_ALIAS, PKCS12_PASSWORD.toCharArray());
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            throw unreadable("looks like PKCS#12, but is damaged or does not open with Google's password.");
        }
        if (email == null || !EMAIL.matcher(email).matches()) {
            throw Problem.invalid("accountEmail", "must be the account's address: a PKCS#12 key does not name it.")
                    .toException();
        }
        return new KeyFile(KeyType.PKCS12, file.clone(), email, null, usable(key));
    }

    private static PrivateKey usable(java.security.@Nullable Key key) {
        if (key instanceof RSAPrivateKey rsa && rsa.getModulus().bitLength() >= MIN_KEY_BITS) {
            return rsa;
        }
        throw unreadable("has no RSA key of %d bits or more where Google puts it.".formatted(MIN_KEY_BITS));
    }

    private static ProblemException unreadable(String cause) {
        return ProblemType.INVALID_REQUEST.because("The key file " + cause).toException();
    }
}
