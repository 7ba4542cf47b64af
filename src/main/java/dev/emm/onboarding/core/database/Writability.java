package dev.emm.onboarding.core.database;

import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.Readable;

/** Asks whether a server takes writes. If not, it fails with the error that a write would have met. */
final class Writability {

    /** Tells a primary from a standby, and needs no table. */
    static final String QUERY = "SHOW transaction_read_only";

    static final String READ_ONLY_SQLSTATE = "25006";
    static final String DISK_FULL_SQLSTATE = "53100";

    /** One enrolment's writes, taken back at once. They meet the same rights, triggers, files and standbys. */
    static final String REHEARSAL = rehearsalOf(1);

    /** On a full disk, a few rows still fit into pages that exist. This many need new pages, in each index too. */
    static final String LARGE_REHEARSAL = rehearsalOf(500);

    private Writability() {}

    static boolean require(Readable answer) {
        if (!"off".equals(answer.get(0, String.class))) {
            throw new R2dbcNonTransientResourceException("the server is read-only", READ_ONLY_SQLSTATE);
        }
        return true;
    }

    // The events' ids are negative, so that the sequence stays as it is.
    private static String rehearsalOf(int enrollments) {
        return """
                DO $$ BEGIN
                    WITH enrolled AS (
                        INSERT INTO enterprise (id, primary_domain, state)
                        SELECT gen_random_uuid(), 'rehearsal.invalid', 'ENROLLED' FROM generate_series(1, %s)
                        RETURNING id)
                    INSERT INTO event (id, enterprise_id, type, actor) OVERRIDING SYSTEM VALUE
                    SELECT -1 - (random() * 1e18)::bigint, id, 'ENROLLED', 'system' FROM enrolled;
                    RAISE SQLSTATE 'UNDO0';
                EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
                END $$""".formatted(enrollments);
    }
}
