package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Parameters;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A statement and its named parameters. Values are always bound, never spliced into the text. */
public final class Sql {

    private final String text;
    private final Map<String, Object> values = new HashMap<>();

    private Sql(String text) {
        this.text = text;
    }

    public static Sql of(String text) {
        return new Sql(text);
    }

    public Sql bind(String name, Object value) {
        values.put(name, value);
        return this;
    }

    /** Binds a duration as seconds, for {@code make_interval(secs => :name)}. */
    public Sql bindSeconds(String name, Duration value) {
        return bind(name, value.toMillis() / 1000.0);
    }

    public Sql bindText(String name, @Nullable Object value) {
        return bindText(name, Optional.ofNullable(value));
    }

    public Sql bindText(String name, Optional<?> value) {
        return bind(name, value.map(Object::toString), String.class);
    }

    public <T> Sql bind(String name, Optional<T> value, Class<T> type) {
        return bind(name, value.isPresent() ? value.get() : Parameters.in(type));
    }

    public String text() {
        return text;
    }

    public Map<String, Object> values() {
        return values;
    }
}
