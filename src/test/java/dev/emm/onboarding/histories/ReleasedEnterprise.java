package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.cert.CertificateFactory;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One enterprise of a file in {@code histories/}. To make such a file, a release's jar was driven into every goal and
 * phase and then killed. Each line has the rows that it left, less their null columns, and what Google held. Times,
 * accounts, keys and fingerprints are placeholders, which get new values here.
 */
final class ReleasedEnterprise {

    /** The trigger that guards the order of states would refuse a row that starts in the middle. */
    private static final String INSERT = """
            ALTER TABLE enterprise DISABLE TRIGGER guard_transition;
            INSERT INTO %1$s (%2$s) SELECT %2$s FROM jsonb_populate_record(NULL::%1$s, CAST(? AS jsonb));
            ALTER TABLE enterprise ENABLE TRIGGER guard_transition
            """;

    private final JsonNode left;
    private final Map<String, String> values = new HashMap<>();
    private final Map<String, IssuedKey> keys = new HashMap<>();

    ReleasedEnterprise(String line) {
        this.left = JsonMapper.shared().readTree(line);
        values.put("{now}", Instant.now().toString());
        values.put("{tomorrow}", Instant.now().plus(Duration.ofDays(1)).toString());
    }

    String id() {
        return left.at("/rows/enterprise/0/id").asString();
    }

    /** Puts everything back, at Google and in a database that has its release's tables. */
    void restoreInto(World world) {
        SimulatedGoogle google = world.google();
        google.playEmm().newEnterprise(id() + ".example", id());
        left.path("keys").forEach(key -> mint(google, key));
        left.path("accountSet")
                .stringValueOpt()
                .ifPresent(account -> google.playEmm().setAccount(id(), values.get(account)));
        if (!left.path("enrolled").asBoolean()) {
            google.playEmm().unenroll(id());
        }
        if (left.at("/rows/enterprise/0/work_progress/confirmed").asBoolean(false)) {
            // The checker lets a version be disabled only after such an answer.
            var unenroll = new RecordedCall(UNENROLL, id());
            unenroll.markActed();
            unenroll.end(RecordedCall.Disposition.ANSWERED);
            google.calls().record(unenroll);
        }
        left.path("deletedAccount")
                .stringValueOpt()
                .ifPresent(account -> google.accounts().deleteAccount(values.get(account)));
        if (left.has("versions")) {
            String secret =
                    google.secretManager().createSecret("emm-esa-" + id(), Map.of("managed-by", "emm-onboarding"));
            left.path("versions").forEach(key -> google.secretManager().addVersion(secret, content(key.asString())));
            left.path("disabled").forEach(number -> google.secretManager().disable(secret + "/versions/" + number));
            left.path("destroyed").forEach(number -> google.secretManager().destroy(secret + "/versions/" + number));
        }
        left.path("rows").forEachEntry((table, rows) -> rows.forEach(row -> insert(world.database(), table, row)));
    }

    private void mint(SimulatedGoogle google, JsonNode wanted) {
        String account = wanted.path("account").asString();
        IssuedKey.Type type = IssuedKey.Type.valueOf(wanted.path("type").asString());
        IssuedKey key;
        if (values.containsKey(account)) {
            key = google.accounts().addKey(values.get(account), type, 1024);
        } else if (account.equals("{admin}")) {
            key = google.accounts().newAdminAccount(id(), type);
        } else {
            key = google.playEmm().getServiceAccount(id(), type);
        }
        if (!wanted.path("live").asBoolean()) {
            google.accounts().deleteKey(key.accountEmail(), key.keyId());
        }
        keys.put(wanted.path("id").asString(), key);
        values.put(wanted.path("id").asString(), key.keyId());
        values.put(wanted.path("id").asString().replace("key", "fingerprint"), fingerprintOf(key));
        values.put(account, key.accountEmail());
    }

    private byte[] content(String key) {
        return keys.containsKey(key) ? keys.get(key).bytes() : key.getBytes(UTF_8);
    }

    private void insert(Postgres database, String table, JsonNode row) {
        String json = row.toString();
        for (Map.Entry<String, String> value : values.entrySet()) {
            json = json.replace(value.getKey(), value.getValue());
        }
        database.query(INSERT.formatted(table, String.join(", ", row.propertyNames())), json);
    }

    /** As release 0.3.0 computes it. It is written out here, so that a change in the service makes a test fail. */
    private static String fingerprintOf(IssuedKey key) {
        try {
            var publicKey = (RSAPublicKey) CertificateFactory.getInstance("X.509")
                    .generateCertificate(
                            new ByteArrayInputStream(key.certificate().getBytes(UTF_8)))
                    .getPublicKey();
            String modulus = HexFormat.of().formatHex(publicKey.getModulus().toByteArray());
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256").digest(modulus.getBytes(UTF_8)), 0, 12);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
