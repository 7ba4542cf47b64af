package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of {@link Binding} and {@link KnownKeys}: the JSON columns {@code ledger}, {@code key_history} and
 * {@code known_keys}. After a rollback, the service must still find the replaced keys and the pending deletions in the
 * first two, so their members keep their names and places.
 */
record KeyColumns(LedgerJson ledger, HistoryJson history, List<HeldKey> keys) {

    /** @param pkcs12Accounts accounts by version number. A number says nothing about a key, so only the accounts are read. */
    record LedgerJson(
            Binding.@Nullable BoundAccount binding,
            @Nullable Set<String> attempted,
            boolean bindingInDoubt,
            boolean enrolmentUnjudged,
            KnownKeys.@Nullable KeysToDelete keyDebt,
            @Nullable Integer unenrolledThrough,
            Map<Integer, String> pkcs12Accounts) {}

    record HistoryJson(KnownKeys.@Nullable LastKey dropped, List<String> rotatedOut) {}

    static final KeyColumns EMPTY = of(Binding.NONE, KnownKeys.NONE);

    static KeyColumns of(Binding binding, KnownKeys known) {
        return new KeyColumns(
                new LedgerJson(
                        binding.bound(),
                        binding.attempted(),
                        binding.inDoubt(),
                        binding.enrolledAnew(),
                        known.keysToDelete(),
                        binding.unenrolledThrough(),
                        Map.of()),
                new HistoryJson(known.dropped(), known.replaced()),
                known.keys());
    }

    Binding binding() {
        return new Binding(
                ledger.binding(),
                requireNonNullElse(ledger.attempted(), Set.of()),
                ledger.bindingInDoubt(),
                ledger.enrolmentUnjudged(),
                ledger.unenrolledThrough());
    }

    KnownKeys knownKeys() {
        Stream<HeldKey> accounts = ledger.pkcs12Accounts().values().stream()
                .map(account -> new HeldKey(account, null, null, HeldKey.KeySource.IMPORTED));
        return new KnownKeys(
                Stream.concat(accounts, keys.stream()).distinct().toList(),
                history.rotatedOut(),
                ledger.keyDebt(),
                history.dropped());
    }
}
