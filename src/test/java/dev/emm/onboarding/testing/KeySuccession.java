package dev.emm.onboarding.testing;

import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts.KnownKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The keys that an enterprise's events have made current, one after another. */
public final class KeySuccession {

    /** The service has taken this key by itself, in place of another or of none. */
    record Adoption(StoredRecord.Event event, KnownKey key, boolean wasRotatedOut, boolean undidAnOffboarding) {}

    /** Stands for no key, and for a PKCS#12 key that has no id and whose secret was made again since. */
    public static final String UNKNOWN = "";

    private final Holdings truth;
    private final Set<String> rotatedOut = new HashSet<>();
    private final List<Adoption> adoptions = new ArrayList<>();
    private String current = UNKNOWN;
    private Instant offboardedAt = Instant.MAX;

    public KeySuccession(StoredRecord record, Holdings truth) {
        this.truth = truth;
        record.events().forEach(this::follow);
    }

    /** The ids of the keys that were current until a rotation. */
    public Set<String> rotatedOut() {
        return rotatedOut;
    }

    /** The id of the key that was current last; empty if none was. */
    public String last() {
        return current;
    }

    List<Adoption> adoptions() {
        return adoptions;
    }

    private void follow(StoredRecord.Event event) {
        if (event.type().equals("UNENROLLING") && !String.valueOf(event.from()).startsWith("UNENROLL")) {
            offboardedAt = event.at();
        }
        if (event.type().equals("KEY_ROTATED")) {
            rotatedOut.add(current);
        }
        if (event.type().matches("KEY_STORED|KEY_ROTATED|KEY_IMPORTED")) {
            Optional<KnownKey> key = keyOf(event);
            if (event.type().equals("KEY_IMPORTED") && event.actor().equals("system")) {
                key.ifPresent(it -> noteAdoption(event, it));
            }
            current = key.map(KnownKey::id).orElse(UNKNOWN);
        }
    }

    /** A bound record that only finds its key again, as in the mirror, has adopted nothing. */
    private void noteAdoption(StoredRecord.Event event, KnownKey key) {
        boolean sameKey = key.id().equals(current);
        if (!sameKey || !"BOUND".equals(event.from())) {
            boolean undidAnOffboarding =
                    String.valueOf(event.from()).startsWith("UNENROLL") && sameKey && !hasReturned(key);
            adoptions.add(new Adoption(event, key, !sameKey && rotatedOut.contains(key.id()), undidAnOffboarding));
        }
    }

    /** Whether the customer has enrolled again, or the key was stored again, since the offboarding began. */
    private boolean hasReturned(KnownKey key) {
        boolean enrolled = truth.calls(ENROLL).stream()
                .anyMatch(call -> call.acted() && call.arrivedAt().isAfter(offboardedAt.minus(World.QUIET)));
        return enrolled
                || truth.versions().stream()
                        .filter(version -> version.createdAt().isAfter(offboardedAt))
                        .flatMap(version -> truth.keyIn(version).stream())
                        .anyMatch(stored -> stored.id().equals(key.id()));
    }

    /** An event of a PKCS#12 key may have no id. Then its version tells, unless the secret was made again since. */
    private Optional<KnownKey> keyOf(StoredRecord.Event event) {
        return truth.google().accounts().keysOf(truth.id()).stream()
                .filter(key -> key.id().equals(event.keyId()))
                .findFirst()
                .or(() -> truth.version(event.secretVersion())
                        .filter(version -> version.createdAt().isBefore(event.at()))
                        .flatMap(truth::keyIn));
    }
}
