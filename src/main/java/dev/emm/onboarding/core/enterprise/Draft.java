package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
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
        readBy = from.readBy();
        work = from.work();
        health = from.health();
        stamp = from.stamp();
    }

    static Enterprise edit(Enterprise from, Consumer<Draft> edit) {
        var it = new Draft(from);
        edit.accept(it);
        return new Enterprise(
                it.profile, it.state, it.account, it.mayBeBound, it.ledger, it.readBy, it.work, it.health, it.stamp);
    }

    /** A verdict is about one key, so another key has none. */
    void makeCurrent(@Nullable ServiceAccount key) {
        health = Objects.equals(key, account) ? health : null;
        ledger = ledger.withAccountOf(account).withAccountOf(key);
        account = key;
    }

    void markHealthy() {
        health = new Health(Health.KeyStatus.OK, stamp.readAt(), null);
    }

    void bind(Ledger.Basis basis) {
        ledger = ledger.bound(new Ledger.Binding(requireNonNull(account).email(), basis));
        mayBeBound = true;
        markHealthy();
    }

    void endEnrollment() {
        makeCurrent(null);
        mayBeBound = false;
        ledger = ledger.unbound();
    }
}
