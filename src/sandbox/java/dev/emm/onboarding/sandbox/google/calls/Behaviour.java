package dev.emm.onboarding.sandbox.google.calls;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The value of each {@link Trait}, changeable at any time. A value set for one enterprise wins over the general one, so
 * tests can share a simulator.
 */
public final class Behaviour {

    private record Scope(String trait, @Nullable String enterpriseId) {}

    private final Map<Scope, Object> values = new ConcurrentHashMap<>();

    public Behaviour() {}

    public <T> void set(Trait<T> trait, T value) {
        set(trait, value, null);
    }

    public <T> void set(Trait<T> trait, T value, @Nullable String enterpriseId) {
        values.put(new Scope(trait.name(), enterpriseId), value);
    }

    /** Puts every trait back to its standard, for every enterprise. */
    public void reset() {
        values.clear();
    }

    /** Drops what was set for this enterprise alone. */
    public void reset(String enterpriseId) {
        values.keySet().removeIf(scope -> enterpriseId.equals(scope.enterpriseId()));
    }

    public <T> T get(Trait<T> trait, @Nullable String enterpriseId) {
        Object value = values.get(new Scope(trait.name(), enterpriseId));
        if (value == null) {
            value = values.get(new Scope(trait.name(), null));
        }
        return value == null ? trait.standard() : trait.type().cast(value);
    }
}
