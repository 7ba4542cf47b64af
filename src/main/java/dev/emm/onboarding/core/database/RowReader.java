package dev.emm.onboarding.core.database;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads the columns of a row, and says of each whether it may be null. Text must be read through it. */
public record RowReader(Readable row) {

    public <T> T get(String name, Class<T> type) {
        return type.cast(StoredText.decode(requireNonNull(row.get(name, type), name)));
    }

    public String text(String name) {
        return get(name, String.class);
    }

    public Instant instant(String name) {
        return get(name, Instant.class);
    }

    public @Nullable String optionalText(String name) {
        String stored = row.get(name, String.class);
        return stored == null ? null : (String) StoredText.decode(stored);
    }

    public <T> @Nullable T optional(String name, Function<String, T> parser) {
        String text = optionalText(name);
        return text == null ? null : parser.apply(text);
    }
}
