package dev.emm.onboarding.core.database;

import java.util.UUID;
import org.springframework.util.AlternativeJdkIdGenerator;
import org.springframework.util.IdGenerator;

/** Ids for rows. They are unique, not secret; {@link UUID#randomUUID()} reads a device, which can block. */
public final class RowIds {

    private static final IdGenerator GENERATOR = new AlternativeJdkIdGenerator();

    private RowIds() {}

    public static UUID random() {
        return GENERATOR.generateId();
    }
}
