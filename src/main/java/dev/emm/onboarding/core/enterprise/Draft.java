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
    Binding binding;
    KnownKeys knownKeys;

    @Nullable
    String authorizedAccount;

    @Nullable
    Work work;

    @Nullable
    Health health;

    private final Enterprise.Stamp stamp;

    private Draft(Enterprise from) {
        profile = from.profile();
        state = from.state();
        account = from.account();
        mayBeBound = from.mayBeBound();
        binding = from.binding();
        knownKeys = from.knownKeys();
        authorizedAccount = from.authorizedAccount();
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
                it.binding,
                it.knownKeys,
                it.authorizedAccount,
                it.work,
                it.health,
                it.stamp);
    }

    /** A verdict is about one key, so another key starts with none. */
    void makeCurrent(ServiceAccount key, HeldKey.KeySource source) {
        health = account != null && account.isSameKeyAs(key) ? health : null;
        rememberCurrent();
        knownKeys = knownKeys.with(key, source).withCurrent(key);
        account = key;
    }

    void dropKey(Optional<KnownKeys.LastKey> last) {
        health = null;
        rememberCurrent();
        knownKeys = knownKeys.withDropped(last.orElse(null));
        account = null;
    }

    void markHealthy() {
        health = new Health(Health.KeyStatus.OK, null, stamp.readAt(), null);
    }

    /** A new binding may take a while to authorize its account, even one that was authorized under an earlier binding. */
    void bind(BindingEvidence evidence) {
        String email = requireNonNull(account).email();
        Binding.BoundAccount before = binding.bound();
        if (before != null && !before.account().equals(email)) {
            authorizedAccount = null;
        }
        binding = Binding.to(email, evidence);
        mayBeBound = true;
        markHealthy();
    }

    void unbind() {
        binding = binding.ended();
        authorizedAccount = null;
        mayBeBound = false;
    }

    private void rememberCurrent() {
        if (account != null) {
            knownKeys = knownKeys.with(account, HeldKey.KeySource.IMPORTED);
        }
    }
}
