package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.emm.onboarding.core.enterprise.BindingEvidence;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.HeldKey;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.KeyFacts.Bound;
import dev.emm.onboarding.core.keys.KeyFacts.Candidate;
import dev.emm.onboarding.core.keys.KeyFacts.Place;
import dev.emm.onboarding.core.keys.KeyFacts.Role;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.KeyFacts.Unread;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one run of the {@link Reconciler} has gathered so far. It turns key files and Google's answers into
 * {@link KeyFacts}, and fetches nothing itself.
 */
public final class Findings {

    final Trigger trigger;
    final @Nullable String assertedAccount;
    final SecretSurvey survey;

    private final Enterprise enterprise;
    private final VersionContent named;
    private final VersionContent newest;
    private final Map<SecretVersion, StoredKey> stored = new LinkedHashMap<>();
    private final Map<String, KeyCheck> checks = new ConcurrentHashMap<>();
    private final @Nullable StoredKey atNamedVersion;
    private Unread unread;
    private boolean markerOnTop;

    /** @param named the version that the record names, or named last */
    Findings(
            Enterprise enterprise,
            Trigger trigger,
            @Nullable String assertedAccount,
            SecretSurvey survey,
            VersionContent named,
            VersionContent newest) {
        this.enterprise = enterprise;
        this.trigger = trigger;
        this.assertedAccount = assertedAccount;
        this.survey = survey;
        this.named = named;
        this.newest = newest;
        this.atNamedVersion = named.key()
                .map(key -> new StoredKey(named.version(), key, false, false))
                .orElse(null);
        this.unread = newest.number() > 1 ? Unread.OLDER_VERSIONS : Unread.MIRROR;
        add(List.of(newest), false);
    }

    public Enterprise enterprise() {
        return enterprise;
    }

    public VersionContent newest() {
        return newest;
    }

    /** The version that {@link KeyAction.ActionKind#DISABLED} is about. */
    public SecretVersion disabledVersion() {
        return enterprise.currentKey().isPresent() ? named.version() : newest.version();
    }

    /** Whether the mirror says that the enterprise has left. It is false until the mirror has been read. */
    public boolean hasMarkerOnTop() {
        return markerOnTop;
    }

    /** Whether readers of {@code latest} get the recorded key. */
    public boolean isOnTop() {
        return newest.holdsSameFileAs(named);
    }

    /** Google's answer about a key that it has been asked about. */
    public KeyCheck checkOf(Candidate key) {
        return requireNonNull(checks.get(storedKey(key).file().fingerprint()));
    }

    public KeyFacts facts() {
        Place lastPlace = placeOfLastKey();
        Place place = enterprise.currentKey().isEmpty() ? Place.NO_KEY : lastPlace;
        List<Candidate> keys = new ArrayList<>();
        boolean belowLastKey = false;
        for (StoredKey key : stored.values()) {
            belowLastKey |= isLastKey(key);
            boolean newer = lastPlace != Place.LEFT
                    ? !key.inMirror() && key.version().number() > named.number() && !isLastKey(key)
                    : !belowLastKey && !isHeld(key);
            keys.add(candidate(key, newer));
        }
        return new KeyFacts(
                trigger,
                recordFacts(),
                place,
                place == Place.IN_PLACE ? candidate(requireNonNull(atNamedVersion), false) : null,
                newest.number() > named.number(),
                newest.is(VersionContent.Availability.DISABLED),
                keys,
                unread);
    }

    Unread unread() {
        return unread;
    }

    StoredKey storedKey(Candidate key) {
        return key.version().equals(named.version()) && atNamedVersion != null
                ? atNamedVersion
                : requireNonNull(stored.get(key.version()));
    }

    /** Takes all versions of the secret, or of the mirror, newest first. */
    void read(List<VersionContent> versions) {
        boolean ofMirror = unread == Unread.MIRROR;
        add(versions, ofMirror);
        markerOnTop = ofMirror && !versions.isEmpty() && versions.get(0).isMarker();
        unread = ofMirror ? Unread.NOTHING : Unread.MIRROR;
    }

    void note(KeyCheck check) {
        checks.putIfAbsent(check.key().fingerprint(), check);
    }

    /** The accounts to try for a file that names none. Google's answer tells which of them the key is of. */
    List<String> accountsFor(KeyFile key) {
        Optional<String> known = knownAccountOf(key);
        if (known.isPresent()) {
            return List.of(known.get());
        }
        return Stream.of(
                        lastKey().map(ServiceAccount::email).stream(),
                        Stream.ofNullable(assertedAccount),
                        Lists.reverse(enterprise.knownKeys().keys()).stream().map(HeldKey::account))
                .flatMap(Function.identity())
                .distinct()
                .toList();
    }

    /** Whether a file that names no account is of none that has been tried. */
    public boolean isOfUnknownAccount(KeyFile key) {
        return key.isAccountGiven()
                && knownAccountOf(key).isEmpty()
                && !stateOf(key).isValid();
    }

    private void add(List<VersionContent> versions, boolean inMirror) {
        boolean belowMarker = false;
        for (VersionContent version : versions) {
            belowMarker |= inMirror && version.isMarker();
            if (version.key().isPresent()) {
                stored.put(
                        version.version(),
                        new StoredKey(version.version(), version.key().get(), inMirror, belowMarker));
            }
        }
    }

    private KeyFacts.RecordFacts recordFacts() {
        Optional<String> account = enterprise.currentKey().map(ServiceAccount::email);
        Optional<BindingEvidence> evidence = enterprise.bindingEvidence();
        Bound unconfirmed = account.filter(enterprise::mayHaveBound).isPresent() ? Bound.PERHAPS : Bound.NO;
        boolean confirmed = evidence.isPresent() && (enterprise.state() == State.BOUND || enterprise.isOffboarded());
        return new KeyFacts.RecordFacts(
                confirmed ? Bound.YES : unconfirmed,
                evidence.filter(BindingEvidence::isMinted).isPresent(),
                account.filter(enterprise::wasAuthorized).isPresent(),
                enterprise.binding().inDoubt(),
                enterprise.isOffboarded(),
                // Every other trigger comes from the work itself, or takes its place.
                trigger == Trigger.RECOVER && enterprise.isWorking());
    }

    private Place placeOfLastKey() {
        if (named.is(VersionContent.Availability.DISABLED)) {
            return Place.DISABLED;
        }
        return atNamedVersion != null && matchesLastKey(atNamedVersion) ? Place.IN_PLACE : Place.LEFT;
    }

    private Candidate candidate(StoredKey key, boolean newer) {
        KeyFile file = asChecked(key);
        boolean recorded = enterprise.currentKey().isPresent() && isLastKey(key);
        boolean retired =
                key.belowMarker() || (!recorded && enterprise.knownKeys().isReplaced(file.fingerprint(), file.keyId()));
        Role role = retired ? Role.RETIRED : recorded ? Role.RECORDED : Role.OTHER;
        boolean expectedAccount = trigger.isCallers()
                ? assertedAccount == null || assertedAccount.equalsIgnoreCase(file.email())
                : lastKey().filter(last -> last.isOf(file.email())).isPresent();
        return new Candidate(key.version(), key.inMirror(), role, newer, isHeld(key), expectedAccount, stateOf(file));
    }

    private boolean isHeld(StoredKey key) {
        return isLastKey(key)
                || enterprise.knownKeys().find(key.file().fingerprint()).isPresent();
    }

    private boolean isLastKey(StoredKey key) {
        boolean copyOfIt = atNamedVersion != null
                && atNamedVersion.file().fingerprint().equals(key.file().fingerprint());
        return matchesLastKey(copyOfIt ? requireNonNull(atNamedVersion) : key);
    }

    private boolean matchesLastKey(StoredKey key) {
        return lastKey()
                .filter(last -> KeyIdentity.matches(last, asChecked(key), key.version()))
                .isPresent();
    }

    /** A file that names no account counts as the recorded account's, until Google accepts it under another. */
    private KeyFile asChecked(StoredKey key) {
        KeyFile file = key.file();
        if (!file.isAccountGiven()) {
            return file;
        }
        return stateOf(file).isValid()
                ? requireNonNull(checks.get(file.fingerprint())).key()
                : lastKey().map(last -> file.asAccount(last.email())).orElse(file);
    }

    private KeyState stateOf(KeyFile key) {
        KeyCheck check = checks.get(key.fingerprint());
        return check == null ? KeyState.NOT_ASKED : check.state();
    }

    private Optional<String> knownAccountOf(KeyFile key) {
        return lastKey()
                .filter(last -> key.fingerprint().equals(last.fingerprint()))
                .map(ServiceAccount::email)
                .or(() -> enterprise.knownKeys().find(key.fingerprint()).map(HeldKey::account));
    }

    private Optional<ServiceAccount> lastKey() {
        return enterprise.lastKey().map(KnownKeys.LastKey::key);
    }
}
