package dev.emm.onboarding.explorer;

import com.google.protobuf.ByteString;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.RsaKeyGenerator;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.security.KeyPair;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/** The key files that the customer holds, and can offer for import. A file stays the same for a whole history. */
final class KeyRing {

    /** A key file, and the account that its holder believes it to be of. */
    record File(String accountEmail, ByteString content) {

        static File of(IssuedKey key) {
            return new File(key.accountEmail(), ByteString.copyFrom(key.bytes()));
        }
    }

    private final SimulatedGoogle google;
    private final String id;
    private final IssuedKey.Type type;
    private final Map<Integer, IssuedKey> ownAccounts = new TreeMap<>();
    private final Map<String, IssuedKey> byAccount = new TreeMap<>();

    KeyRing(SimulatedGoogle google, String id, IssuedKey.Type type) {
        this.google = google;
        this.id = id;
        this.type = type;
    }

    IssuedKey.Type type() {
        return type;
    }

    /** The admin's first or second account. The second has a key of the other type. */
    IssuedKey ownAccount(int number) {
        IssuedKey.Type other =
                type == IssuedKey.Type.PKCS12 ? IssuedKey.Type.GOOGLE_CREDENTIALS : IssuedKey.Type.PKCS12;
        return ownAccounts.computeIfAbsent(number, first -> newAccount(number == 0 ? type : other));
    }

    void bindElsewhere() {
        IssuedKey key = google.playEmm().bind(id, type);
        byAccount.put(key.accountEmail(), key);
    }

    /** Another system sets an account that the service has never seen. */
    void rebindElsewhere() {
        IssuedKey key = newAccount(type);
        google.playEmm().setAccount(id, key.accountEmail());
        byAccount.put(key.accountEmail(), key);
    }

    /** A key of the account that is set now, which did not come from the service. */
    File ofBoundAccount() {
        String bound = google.playEmm().enterprise(id).accountSet();
        return File.of(bound == null ? ownAccount(0) : byAccount.computeIfAbsent(bound, this::addKey));
    }

    /** A copy that somebody once took of the secret's first version. */
    File firstStored() {
        return google.secretManager().versionsOf(id).stream()
                .findFirst()
                .flatMap(version -> google.accounts()
                        .identify(version.bytes())
                        .map(key -> new File(key.accountEmail(), version.data())))
                .orElseGet(this::ofBoundAccount);
    }

    IssuedKey addKey(String account) {
        return google.accounts().addKey(account, type, google.behaviour().get(Trait.KEY_BITS, id));
    }

    /** A key that takes a second to become valid. */
    IssuedKey addSlowKey(String account) {
        KeyPair pair =
                RsaKeyGenerator.of(google.behaviour().get(Trait.KEY_BITS, id)).next();
        return google.accounts().mint(account, type, pair, Duration.ofSeconds(1));
    }

    private IssuedKey newAccount(IssuedKey.Type keyType) {
        return google.accounts().newAdminAccount(id, keyType, google.behaviour().get(Trait.KEY_BITS, id));
    }
}
