package dev.emm.onboarding.core.database;

import io.r2dbc.spi.R2dbcNonTransientResourceException;

/** No host gave a connection that takes writes. The message is one line, with each host's cause and its fix. */
public final class NoPrimaryException extends R2dbcNonTransientResourceException {

    NoPrimaryException(Iterable<String> causes, boolean serverIsFull) {
        super(String.join(" ", causes), serverIsFull ? Diagnosis.TOO_MANY_CONNECTIONS : null);
    }
}
