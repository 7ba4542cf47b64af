package dev.emm.onboarding.sandbox.google.accounts;

import com.google.protobuf.ByteString;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Google's service accounts, their keys and the access tokens that those have won. */
public final class SimulatedAccounts {

    public static final String PROJECT = "sandbox-project";

    /** Key files and assertions name Google's real endpoint, wherever they are sent. */
    public static final String TOKEN_URI = "https://oauth2.googleapis.com/token";

    /** The EMM's own account. */
    public static final String MASTER = "emm-master@" + PROJECT + ".iam.gserviceaccount.com";

    /** The scope that Play EMM asks of an access token. */
    public static final String SCOPE = "https://www.googleapis.com/auth/androidenterprise";

    /** The most live keys that an account holds. */
    public static final int MAX_KEYS = 10;

    private static final String ADMIN = "admin";

    /**
     * A key as it stands.
     *
     * @param live neither voided nor deleted, though it may not work yet
     * @param worksFrom when it began, or will begin, to win tokens
     */
    public record KnownKey(String accountEmail, String id, IssuedKey.Type type, boolean live, Instant worksFrom) {}

    private record Grant(String email, @Nullable Account account, boolean hasScope, Instant expiresAt) {}

    private final Map<String, Account> accounts = new HashMap<>();
    private final Map<String, List<Account>> byEnterprise = new HashMap<>();
    private final Map<BigInteger, AccountKey> byModulus = new HashMap<>();
    private final Map<String, Grant> grants = new HashMap<>();
    private final Map<ByteString, Optional<BigInteger>> parsedFiles = new ConcurrentHashMap<>();
    private final IssuedSecrets issued;
    private final Behaviour behaviour;
    private final IssuedKey masterKey;

    public SimulatedAccounts(IssuedSecrets issued, Behaviour behaviour) {
        this.issued = issued;
        this.behaviour = behaviour;
        accounts.put(MASTER, new Account(MASTER, null));
        masterKey = addKey(MASTER, IssuedKey.Type.GOOGLE_CREDENTIALS);
    }

    public IssuedKey masterKey() {
        return masterKey;
    }

    /** An account that an enterprise's admin made for themselves. It outlives an unenrolment. */
    public IssuedKey newAdminAccount(String enterpriseId, IssuedKey.Type type) {
        return newAdminAccount(enterpriseId, type, behaviour.get(Trait.KEY_BITS, enterpriseId));
    }

    /** The same, with a key of 1024 or 2048 bits. */
    public IssuedKey newAdminAccount(String enterpriseId, IssuedKey.Type type, int bits) {
        return addKey(create(ADMIN, enterpriseId), type, bits);
    }

    public boolean isAdminsOwn(String email) {
        return email.startsWith(ADMIN + "-");
    }

    /** Adds a key that works at once, as somebody with access to the account might. */
    public IssuedKey addKey(String email, IssuedKey.Type type) {
        return addKey(email, type, 2048);
    }

    /** The same, with a key of 1024 or 2048 bits. */
    public IssuedKey addKey(String email, IssuedKey.Type type, int bits) {
        return mint(email, type, RsaKeyGenerator.of(bits).next(), Duration.ZERO);
    }

    /** Deletes a key. The tokens that it won stay good. */
    public synchronized void deleteKey(String email, String keyId) {
        AccountKey key = liveKey(email, keyId);
        key.live = false;
        key.deletedAt = Instant.now();
    }

    /** Disables or enables a key. A disabled key stays listed and live, since it can be enabled again. */
    public synchronized void setKeyDisabled(String email, String keyId, boolean disabled) {
        liveKey(email, keyId).disabled = disabled;
    }

    /** Disables or enables an account. While it is disabled, its keys win no tokens and its tokens are refused. */
    public synchronized void setAccountDisabled(String email, boolean disabled) {
        account(email).disabled = disabled;
    }

    /** Deletes an account, and with it its keys and tokens. */
    public synchronized void deleteAccount(String email) {
        voidKeys(email);
        account(email).deleted = true;
    }

    /** Ends the delay of every key that this enterprise has so far. */
    public synchronized void activateKeys(String enterpriseId) {
        Instant now = Instant.now();
        for (AccountKey key : heldKeysOf(enterpriseId)) {
            key.worksFrom = key.worksFrom.isAfter(now) ? now : key.worksFrom;
        }
    }

    public synchronized boolean exists(String email) {
        Account account = accounts.get(email);
        return account != null && !account.deleted;
    }

    /** The account's live keys, oldest first. */
    public synchronized List<KnownKey> liveKeys(String email) {
        return liveKeysOf(email).stream().map(AccountKey::snapshot).toList();
    }

    /** The account's keys as Play EMM lists them. */
    public synchronized List<KnownKey> listedKeys(String email) {
        Instant horizon = horizon(Trait.KEY_LIST_LAG, email);
        return account(email).keys.stream()
                .filter(key -> !key.createdAt.isAfter(horizon) && key.outlived(horizon))
                .map(AccountKey::snapshot)
                .toList();
    }

    public List<String> liveKeyIds(String email) {
        return liveKeys(email).stream().map(KnownKey::id).toList();
    }

    /** Every key, live or dead, of every account that this enterprise has had. */
    public synchronized List<KnownKey> keysOf(String enterpriseId) {
        return heldKeysOf(enterpriseId).stream().map(AccountKey::snapshot).toList();
    }

    /** The key in a file of either format, live or dead; empty if the bytes hold none of this simulator's. */
    public Optional<KnownKey> identify(byte[] keyFile) {
        Optional<BigInteger> modulus =
                parsedFiles.computeIfAbsent(ByteString.copyFrom(keyFile), first -> KeyFormats.modulusIn(keyFile));
        synchronized (this) {
            return modulus.map(byModulus::get).map(AccountKey::snapshot);
        }
    }

    /** The account that an access token speaks for; empty if Google would not accept it now. */
    public synchronized Optional<String> holderOf(String accessToken) {
        return Optional.ofNullable(grants.get(accessToken))
                .filter(grant -> grant.expiresAt().isAfter(Instant.now()))
                .filter(grant -> grant.account() != null && !grant.account().deleted && !grant.account().disabled)
                .map(Grant::email);
    }

    /** An access token with no key behind it, as a metadata server gives. */
    public synchronized String newAccessToken(String email, String scopes, Duration lifetime) {
        String token = issued.newAccessToken();
        boolean hasScope = List.of(scopes.split(" ", -1)).contains(SCOPE);
        grants.put(
                token,
                new Grant(email, accounts.get(email), hasScope, Instant.now().plus(lifetime)));
        return token;
    }

    /** The account that calls Play EMM with this {@code Authorization} header. */
    public synchronized String authenticate(@Nullable String authorization) {
        String token = authorization != null && authorization.startsWith("Bearer ") ? authorization.substring(7) : "";
        Grant grant = grants.get(token);
        if (grant == null || holderOf(token).isEmpty()) {
            throw Cause.UNAUTHENTICATED.because("Request had invalid authentication credentials.");
        }
        if (!grant.hasScope()) {
            throw Cause.SCOPE_MISSING.because("Request had insufficient authentication scopes.");
        }
        return grant.email();
    }

    public synchronized String create(String role, String enterpriseId) {
        String email = byEnterprise.getOrDefault(enterpriseId, List.of()).stream()
                .map(earlier -> earlier.email)
                .filter(address -> address.startsWith(role) && !exists(address))
                .filter(address -> behaviour.get(Trait.ADDRESS_REUSED, enterpriseId))
                .findFirst()
                .orElseGet(() -> role + "-" + IssuedSecrets.randomHex(6) + "@sandbox-accounts.iam.gserviceaccount.com");
        var account = new Account(email, enterpriseId);
        accounts.put(email, account);
        byEnterprise.computeIfAbsent(enterpriseId, first -> new ArrayList<>()).add(account);
        return email;
    }

    public synchronized IssuedKey mint(String email, IssuedKey.Type type, KeyPair pair, Duration delay) {
        if (liveKeysOf(email).size() >= MAX_KEYS) {
            throw Cause.OUT_OF_ORDER.because("The account already has " + MAX_KEYS + " keys.");
        }
        IssuedKey file = KeyFormats.write(email, IssuedSecrets.randomHex(20), type, pair);
        var key = new AccountKey(
                file, (RSAPublicKey) pair.getPublic(), Instant.now().plus(delay));
        account(email).keys.add(key);
        byModulus.put(key.publicKey.getModulus(), key);
        issued.add(IssuedSecrets.SecretType.PRIVATE_KEY, file.data());
        issued.add(IssuedSecrets.SecretType.PRIVATE_KEY, KeyFormats.secretLineOf(pair.getPrivate()));
        return file;
    }

    public synchronized void voidKeys(String email) {
        account(email).keys.forEach(key -> key.live = false);
    }

    synchronized @Nullable String enterpriseOf(String email) {
        Account account = accounts.get(email);
        return account == null ? null : account.enterpriseId;
    }

    /**
     * The id of the account's working key that made a signature. An assertion need not name its key, and a name that is
     * none of the account's is ignored.
     */
    String signer(String email, @Nullable String keyId, Predicate<RSAPublicKey> signed) {
        AccountKey key = candidates(email, keyId).stream()
                .filter(candidate -> signed.test(candidate.publicKey))
                .findFirst()
                .orElseThrow(Refusal::badSignature);
        if (key.disabled) {
            throw GoogleError.DISABLED_CLIENT.refusal();
        }
        return key.id;
    }

    synchronized boolean wasDeleted(String email) {
        return accounts.containsKey(email) && !exists(email);
    }

    private synchronized List<AccountKey> candidates(String email, @Nullable String keyId) {
        if (!exists(email)) {
            throw Refusal.accountNotFound();
        }
        if (account(email).disabled) {
            throw GoogleError.ROBOT_DISABLED.refusal();
        }
        boolean named = account(email).keys.stream().anyMatch(key -> key.id.equals(keyId));
        Instant now = Instant.now();
        Instant horizon = horizon(Trait.DELETED_KEY_LAG, email);
        return account(email).keys.stream()
                .filter(key -> key.outlived(horizon) && !key.worksFrom.isAfter(now) && (!named || key.id.equals(keyId)))
                .toList();
    }

    private Instant horizon(Trait<Duration> lag, String email) {
        return Instant.now().minus(behaviour.get(lag, enterpriseOf(email)));
    }

    private AccountKey liveKey(String email, String keyId) {
        return liveKeysOf(email).stream()
                .filter(key -> key.id.equals(keyId))
                .findFirst()
                .orElseThrow(() -> Cause.NOT_FOUND.because("No key " + keyId + " was found."));
    }

    private List<AccountKey> liveKeysOf(String email) {
        return exists(email)
                ? account(email).keys.stream().filter(key -> key.live).toList()
                : List.of();
    }

    private List<AccountKey> heldKeysOf(String enterpriseId) {
        return byEnterprise.getOrDefault(enterpriseId, List.of()).stream()
                .flatMap(account -> account.keys.stream())
                .toList();
    }

    private Account account(String email) {
        Account account = accounts.get(email);
        if (account == null) {
            throw Cause.NOT_FOUND.because("No account " + email + " was found.");
        }
        return account;
    }

    private static final class Account {
        final String email;
        final @Nullable String enterpriseId;
        final List<AccountKey> keys = new ArrayList<>();
        boolean deleted;
        boolean disabled;

        Account(String email, @Nullable String enterpriseId) {
            this.email = email;
            this.enterpriseId = enterpriseId;
        }
    }

    /** Like Google, the account keeps only the public half. */
    private static final class AccountKey {
        final String email;
        final String id;
        final IssuedKey.Type type;
        final RSAPublicKey publicKey;
        final Instant createdAt = Instant.now();
        Instant deletedAt = Instant.MIN;
        Instant worksFrom;
        boolean live = true;
        volatile boolean disabled;

        AccountKey(IssuedKey file, RSAPublicKey publicKey, Instant worksFrom) {
            this.email = file.accountEmail();
            this.id = file.keyId();
            this.type = file.type();
            this.publicKey = publicKey;
            this.worksFrom = worksFrom;
        }

        boolean outlived(Instant moment) {
            return live || deletedAt.isAfter(moment);
        }

        KnownKey snapshot() {
            return new KnownKey(email, id, type, live, worksFrom);
        }
    }
}
