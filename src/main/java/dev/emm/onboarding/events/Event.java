package dev.emm.onboarding.events;

import dev.emm.onboarding.core.database.RowReader;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An event, as the feed and the webhooks show it. The type and the states are passed on as stored, so that a replica
 * can show those of a newer release.
 */
public record Event(
        long id,
        String enterpriseId,
        String type,
        String actor,
        Instant at,
        @Nullable String from,
        @Nullable String to,
        @Nullable String keyId,
        @Nullable String secretVersion) {

    /** Reads a row that has the columns of the table {@code event}. */
    public static Event from(RowReader row) {
        return new Event(
                row.get("id", Long.class),
                row.text("enterprise_id"),
                row.text("type"),
                row.text("actor"),
                row.instant("at"),
                row.optionalText("from_state"),
                row.optionalText("to_state"),
                row.optionalText("key_id"),
                row.optionalText("secret_version"));
    }
}
