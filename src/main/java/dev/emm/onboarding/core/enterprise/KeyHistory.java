package dev.emm.onboarding.core.enterprise;

import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What adoption must know of an enterprise's earlier keys.
 *
 * @param dropped the last key, while the record names none
 * @param rotatedOut the fingerprints and ids of the keys that rotations have replaced, oldest first
 * @param adoptedAt when the service last adopted a key by itself
 */
public record KeyHistory(
        @Nullable LastKey dropped,
        List<String> rotatedOut,
        @Nullable Instant adoptedAt) {

    static final KeyHistory EMPTY = new KeyHistory(null, List.of(), null);

    // An account has ten keys at most, so a key from this many rotations ago is long dead.
    private static final int REMEMBERED = 100;

    /** A key that was current, and how its account was known to be bound, if it was. */
    public record LastKey(ServiceAccount key, Ledger.@Nullable Basis basis) {}

    KeyHistory withDropped(@Nullable LastKey key) {
        return new KeyHistory(key, rotatedOut, adoptedAt);
    }

    KeyHistory withRotatedOut(Collection<String> keys) {
        List<String> all = Stream.concat(rotatedOut.stream(), keys.stream()).toList();
        return new KeyHistory(dropped, all.subList(Math.max(0, all.size() - REMEMBERED), all.size()), adoptedAt);
    }

    KeyHistory withAdoptionAt(Instant time) {
        return new KeyHistory(dropped, rotatedOut, time);
    }
}
