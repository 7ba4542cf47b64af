package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that the record knows of the enterprise's keys. Each fact is added by the commit that learns it, so no work holds
 * one that its successor would need.
 *
 * @param keys oldest first
 * @param replaced the fingerprints and ids of the keys that rotations have replaced, oldest first
 * @param dropped the last key, while the record names none
 */
public record KnownKeys(
        List<HeldKey> keys,
        List<String> replaced,
        @Nullable KeysToDelete keysToDelete,
        @Nullable LastKey dropped) {

    static final KnownKeys NONE = new KnownKeys(List.of(), List.of(), null, null);

    // An account has ten keys at most, so a key from this many rotations ago is long dead.
    private static final int REMEMBERED = 200;

    /** A key that was current, and how its account was known to be bound, if it was. */
    public record LastKey(
            ServiceAccount key,
            @JsonProperty("basis") @Nullable BindingEvidence evidence) {}

    /**
     * Keys of an account that a rotation must delete at Google.
     *
     * @param immediate one of them may have leaked, so the deletion waits for nothing
     */
    public record KeysToDelete(String account, Set<String> keyIds, Instant dueAt, boolean immediate) {}

    public Optional<HeldKey> find(String fingerprint) {
        return keys.stream().filter(it -> fingerprint.equals(it.fingerprint())).findFirst();
    }

    public HeldKey.KeySource sourceOf(ServiceAccount key) {
        return keys.stream()
                .filter(it -> it.describes(key))
                .map(HeldKey::source)
                .findFirst()
                .orElse(HeldKey.KeySource.IMPORTED);
    }

    /** Whether a rotation has replaced the key. A PKCS#12 file has no id of its own. */
    public boolean isReplaced(String fingerprint, @Nullable String keyId) {
        String id = find(fingerprint).map(HeldKey::keyId).orElse(keyId);
        return replaced.contains(fingerprint) || (id != null && replaced.contains(id));
    }

    /** Notes a key. If it is known already, it keeps its source. */
    public KnownKeys with(ServiceAccount key, HeldKey.KeySource source) {
        List<HeldKey> all = new ArrayList<>(keys);
        boolean known = all.removeIf(it -> it.describes(key));
        all.add(HeldKey.of(key, known ? sourceOf(key) : source));
        return new KnownKeys(latest(all.stream()), replaced, keysToDelete, dropped);
    }

    public KnownKeys toDelete(KeysToDelete more) {
        Set<String> ids = new TreeSet<>(more.keyIds());
        boolean immediate = more.immediate();
        if (keysToDelete != null && keysToDelete.account().equals(more.account())) {
            ids.addAll(keysToDelete.keyIds());
            immediate |= keysToDelete.immediate();
        }
        return ids.isEmpty()
                ? this
                : new KnownKeys(
                        keys, replaced, new KeysToDelete(more.account(), ids, more.dueAt(), immediate), dropped);
    }

    public KnownKeys withNothingToDelete() {
        return new KnownKeys(keys, replaced, null, dropped);
    }

    public KnownKeys withoutDeletionOf(ServiceAccount key) {
        if (keysToDelete == null) {
            return this;
        }
        Set<String> rest = new TreeSet<>(keysToDelete.keyIds());
        rest.removeIf(id -> id.equals(key.keyId()));
        return withNothingToDelete()
                .toDelete(
                        new KeysToDelete(keysToDelete.account(), rest, keysToDelete.dueAt(), keysToDelete.immediate()));
    }

    KnownKeys withReplaced(Collection<String> names) {
        return new KnownKeys(keys, latest(Stream.concat(replaced.stream(), names.stream())), keysToDelete, dropped);
    }

    /** The current key is neither replaced nor to be deleted, even if it once was. */
    KnownKeys withCurrent(ServiceAccount key) {
        List<String> others = replaced.stream()
                .filter(it -> !it.equals(key.fingerprint()) && !it.equals(key.keyId()))
                .toList();
        return new KnownKeys(keys, others, keysToDelete, null).withoutDeletionOf(key);
    }

    KnownKeys withDropped(@Nullable LastKey key) {
        return new KnownKeys(keys, replaced, keysToDelete, key);
    }

    private static <T> List<T> latest(Stream<T> items) {
        List<T> all = items.distinct().toList();
        return all.subList(Math.max(0, all.size() - REMEMBERED), all.size());
    }
}
