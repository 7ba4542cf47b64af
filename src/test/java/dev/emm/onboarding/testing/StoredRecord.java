package dev.emm.onboarding.testing;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.databind.json.JsonMapper;

/**
 * An enterprise's row and its events, as the database held them at one moment.
 *
 * @param work the status of its last work, if it has had any
 * @param checksFail its health checks have been unable to tell
 * @param everything the whole row, as text
 */
public record StoredRecord(
        String id,
        Instant createdAt,
        String state,
        String work,
        String account,
        String keyId,
        String secretVersion,
        String health,
        String healthReason,
        boolean checksFail,
        String everything,
        List<Event> events) {

    public record Event(
            String type, String actor, Instant at, String from, String to, String keyId, String secretVersion) {}

    private static final String SELECT = """
            SELECT json_build_object('id', id, 'createdAt', created_at, 'state', state, 'work', work_status,
                'account', account_email, 'keyId', key_id, 'secretVersion', secret_version, 'health', health_status,
                'healthReason', to_jsonb(e) ->> 'health_reason', 'checksFail', health_failing_since IS NOT NULL,
                'everything', e::text, 'events', (
                    SELECT coalesce(json_agg(json_build_object('type', type, 'actor', actor, 'at', at, 'from', from_state,
                        'to', to_state, 'keyId', key_id, 'secretVersion', secret_version) ORDER BY id), '[]')
                    FROM event WHERE enterprise_id = e.id AND type <> 'TOKEN_ISSUED'))::text AS record
            FROM enterprise e
            """;

    public static Optional<StoredRecord> find(Postgres database, String id) {
        return read(database.query(SELECT + " WHERE e.id = ?", id)).findFirst();
    }

    static Stream<StoredRecord> all(Postgres database) {
        return read(database.sql(SELECT));
    }

    public boolean isIn(String... states) {
        return List.of(states).contains(state);
    }

    public boolean isRunning() {
        return "RUNNING".equals(work);
    }

    public boolean isBlocked() {
        return "BLOCKED".equals(work);
    }

    public boolean isAtRest() {
        return !isRunning() && !isBlocked();
    }

    public boolean isUnhealthy() {
        return "REJECTED".equals(health) || "SECRET_MISSING".equals(health);
    }

    private static Stream<StoredRecord> read(List<Map<String, Object>> rows) {
        return rows.stream().map(row -> JsonMapper.shared().readValue((String) row.get("record"), StoredRecord.class));
    }
}
