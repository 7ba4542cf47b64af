package dev.emm.onboarding.core.database;

import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.Readable;

/** Asks whether a server takes writes. It needs no table, and a no is the error that a write would have met. */
final class Writability {

    static final String QUERY = "SHOW transaction_read_only";
    static final String READ_ONLY_SQLSTATE = "25006";

    private Writability() {}

    static boolean require(Readable answer) {
        if (!"off".equals(answer.get(0, String.class))) {
            throw new R2dbcNonTransientResourceException("the server is read-only", READ_ONLY_SQLSTATE);
        }
        return true;
    }
}
