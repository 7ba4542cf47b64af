package dev.emm.onboarding.histories;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * One enterprise of {@code histories/first-release.jsonl}. To make that file, the first release's jar was driven into
 * every goal and phase and then killed. Each line has the rows that it left, less their null columns, and what Google
 * held. Times, accounts and keys are placeholders, which get new values here.
 */
final class ReleasedEnterprise {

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

    /** Puts everything back, at Google and in a database that has the first release's tables. */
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
        if (left.has("versions")) {
            String secret =
                    google.secretManager().createSecret("emm-esa-" + id(), Map.of("managed-by", "emm-onboarding"));
            left.path("versions").forEach(key -> google.secretManager().addVersion(secret, content(key.asString())));
        }
        left.path("rows").forEachEntry((table, rows) -> rows.forEach(row -> insert(world.database(), table, row)));
    }

    private void mint(SimulatedGoogle google, JsonNode wanted) {
        String account = wanted.path("account").asString();
        IssuedKey.Type type = IssuedKey.Type.valueOf(wanted.path("type").asString());
        IssuedKey key;
        if (values.containsKey(account)) {
            key = google.accounts().addKey(values.get(account), type);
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
        values.put(account, key.accountEmail());
    }

    private byte[] content(String key) {
        return keys.containsKey(key) ? keys.get(key).bytes() : key.getBytes(UTF_8);
    }

    /** The trigger that guards the order of states would refuse a row that starts in the middle. */
    private void insert(Postgres database, String table, JsonNode row) {
        String json = row.toString();
        for (Map.Entry<String, String> value : values.entrySet()) {
            json = json.replace(value.getKey(), value.getValue());
        }
        database.sql("""
                BEGIN;
                ALTER TABLE enterprise DISABLE TRIGGER guard_transition;
                INSERT INTO %1$s (%2$s) SELECT %2$s FROM jsonb_populate_record(NULL::%1$s, CAST(? AS jsonb));
                ALTER TABLE enterprise ENABLE TRIGGER guard_transition;
                COMMIT
                """.formatted(table, String.join(", ", row.propertyNames())), json);
    }
}
