package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A builder for the next value of an {@link Enterprise}. It never leaves this package. */
final class Draft {

    Profile profile;
    State state;

    @Nullable
    ServiceAccount account;

    boolean mayBeBound;
    Ledger ledger;
    KeyHistory history;

    @Nullable
    String readBy;

    @Nullable
    Work work;

    @Nullable
    Health health;

    Enterprise.Stamp stamp;

    private Draft(Enterprise from) {
        profile = from.profile();
        state = from.state();
        account = from.account();
        mayBeBound = from.mayBeBound();
        ledger = from.ledger();
        history = from.history();
        readBy = from.readBy();
        work = from.work();
        health = from.health();
        stamp = from.stamp();
    }

    static Enterprise edit(Enterprise from, Consumer<Draft> edit) {
        var it = new Draft(from);
        edit.accept(it);
        return new Enterprise(
                it.profile,
                it.state,
                it.account,
                it.mayBeBound,
                it.ledger,
                it.history,
                it.readBy,
                it.work,
                it.health,
                it.stamp);
    }

    /** A verdict is about one key, so another key has none. And no import gets its key, or the one before, deleted. */
    void makeCurrent(ServiceAccount key) {
        health = key.equals(account) ? health : null;
        ledger = ledger.withAccountOf(account)
                .withAccountOf(key)
                .withoutDebtFor(account)
                .withoutDebtFor(key);
        history = history.withDropped(null);
        account = key;
    }

    void dropKey(Optional<KeyHistory.LastKey> last) {
        health = null;
        ledger = ledger.withAccountOf(account);
        history = history.withDropped(last.orElse(null));
        account = null;
    }

    void markHealthy() {
        health = new Health(Health.KeyStatus.OK, stamp.readAt(), null);
    }

    void bind(Ledger.Basis basis) {
        ledger = ledger.bound(new Ledger.Binding(requireNonNull(account).email(), basis));
        mayBeBound = true;
        markHealthy();
    }

    void unbind() {
        ledger = ledger.unbound();
        mayBeBound = false;
    }
}
