package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.keyfile.AccountDetails.Detail;
import java.io.IOException;
import java.net.URI;
import java.security.PrivateKey;
import java.util.List;
import java.util.Optional;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Google's JSON key file. */
final class JsonKeyFormat {

    /** Fills a member that Google's libraries demand, if the input has no value for it. */
    static final String UNKNOWN = "unknown";

    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();
    private static final List<String> OPTIONAL_STRINGS =
            List.of("project_id", "quota_project_id", "token_uri", "universe_domain");

    private JsonKeyFormat() {}

    /** Empty unless the layer is a file that needs no repair. */
    static Optional<FoundKey> read(Layer layer) {
        if (!layer.content().stripLeading().startsWith("{")) {
            return Optional.empty();
        }
        String text = layer.text();
        JsonNode file;
        PrivateKey key;
        try {
            file = JSON.readTree(text);
            if (text.contains("\uFFFD") || !isComplete(file)) {
                return Optional.empty();
            }
            key = requireNonNull(ServiceAccountCredentials.newBuilder()
                    .setTokenServerUri(URI.create(member(file, "token_uri")))
                    .setPrivateKeyString(member(file, "private_key"))
                    .getPrivateKey());
        } catch (IOException | RuntimeException needsRepair) {
            return Optional.empty();
        }
        AccountDetails details = layer.details()
                .and(Detail.CLIENT_EMAIL, member(file, "client_email"))
                .and(Detail.PRIVATE_KEY_ID, member(file, "private_key_id"));
        return Optional.of(
                new FoundKey(RsaKeys.checked(key), details, new FoundKey.Original(KeyType.GOOGLE_CREDENTIALS, layer)));
    }

    static byte[] write(PrivateKey key, String email, AccountDetails details) {
        ObjectNode file = JSON.createObjectNode().put("type", "service_account");
        details.get(Detail.PROJECT_ID).ifPresent(project -> file.put("project_id", project));
        file.put("private_key_id", details.keyId().orElse(UNKNOWN))
                .put("private_key", Pem.write(Pem.PKCS8, key.getEncoded()))
                .put("client_email", email)
                .put("client_id", details.get(Detail.CLIENT_ID).orElse(UNKNOWN))
                .put("token_uri", GoogleSettings.TOKEN_URL);
        details.get(Detail.UNIVERSE_DOMAIN).ifPresent(domain -> file.put("universe_domain", domain));
        return (file.toPrettyString() + "\n").getBytes(UTF_8);
    }

    // Google's Java library needs these members, and so does an earlier release that reads the stored file.
    private static boolean isComplete(JsonNode file) {
        return member(file, "type").equals("service_account")
                && Detail.CLIENT_EMAIL.accepts(member(file, "client_email"))
                && Detail.PRIVATE_KEY_ID.accepts(member(file, "private_key_id"))
                && !member(file, "client_id").isEmpty()
                && OPTIONAL_STRINGS.stream()
                        .allMatch(name ->
                                !file.hasNonNull(name) || file.path(name).isString());
    }

    private static String member(JsonNode file, String name) {
        return file.path(name).stringValue("");
    }
}
