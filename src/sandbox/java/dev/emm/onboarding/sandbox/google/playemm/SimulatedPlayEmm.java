package dev.emm.onboarding.sandbox.google.playemm;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.accounts.RsaKeyGenerator;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.security.KeyPair;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * The enterprises of the Play EMM API, and the rules of their order. The public methods arrange and inspect them from
 * outside: they are no calls, so no fault hits them and no log shows them.
 */
public final class SimulatedPlayEmm {

    /** The number of the project that holds the accounts that admins make. */
    public static final String CUSTOMER_PROJECT = "905500000042";

    private record Invitation(String enterpriseId, String domain, boolean afresh) {}

    private final Map<String, SimulatedEnterprise> enterprises = new LinkedHashMap<>();
    private final Map<String, Invitation> invitations = new HashMap<>();
    private final Map<String, Set<String>> idsByDomain = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final Set<String> spentTokens = new HashSet<>();
    private final Map<String, String> unenrolledByDomain = new HashMap<>();
    private final Map<String, NavigableMap<Instant, String>> bindings = new HashMap<>();
    private final SimulatedAccounts accounts;
    private final Behaviour behaviour;
    private final IssuedSecrets issued;

    public SimulatedPlayEmm(SimulatedAccounts accounts, Behaviour behaviour, IssuedSecrets issued) {
        this.accounts = accounts;
        this.behaviour = behaviour;
        this.issued = issued;
    }

    /** A one-time token for {@code enroll}, as an admin gets from Google's console. */
    public synchronized String newEnrollmentToken(String domain) {
        String former = unenrolledByDomain.get(domain);
        boolean keepsId = former != null && behaviour.get(Trait.REENROLLMENT_KEEPS_ID, former);
        return invite(new Invitation(former != null && keepsId ? former : newId(), domain, false));
    }

    /** A token whose enrolment returns this existing enterprise, with its account and keys as they are. */
    public synchronized String newTokenKeeping(String enterpriseId) {
        return invite(new Invitation(enterpriseId, domainOf(enterpriseId), false));
    }

    /** A token whose enrolment returns this existing id, but deletes its service account and unbinds it. */
    public synchronized String newTokenRestarting(String enterpriseId) {
        return invite(new Invitation(enterpriseId, domainOf(enterpriseId), true));
    }

    /** The id that an enrolment token leads to, so that faults can lie in wait for it. */
    public synchronized Optional<String> enterpriseIdOf(String enrollmentToken) {
        return Optional.ofNullable(invitations.get(enrollmentToken)).map(Invitation::enterpriseId);
    }

    /** Makes an enterprise that was enrolled elsewhere, and gives its id. */
    public String newEnterprise(String domain) {
        return newEnterprise(domain, newId());
    }

    public synchronized String newEnterprise(String domain, String id) {
        if (enterprises.containsKey(id)) {
            throw Cause.EXISTS.because("The enterprise " + id + " exists already.");
        }
        return admit(id, nameOf(domain), domain, null).id();
    }

    /** Binds an enterprise as another system would have, and gives the key, which works at once. */
    public IssuedKey bind(String enterpriseId, IssuedKey.Type type) {
        IssuedKey key = getServiceAccount(enterpriseId, type);
        accounts.activateKeys(enterpriseId);
        setAccount(enterpriseId, key.accountEmail());
        return key;
    }

    /** Mints a key and voids the one before, unless an account is set. */
    public IssuedKey getServiceAccount(String enterpriseId, IssuedKey.Type type) {
        KeyPair pair = newPair(enterpriseId);
        synchronized (this) {
            SimulatedEnterprise enterprise = enrolled(enterpriseId);
            if (enterprise.accountSet() != null) {
                throw Cause.OUT_OF_ORDER.because("An account has already been set for this enterprise.");
            }
            String email = Objects.requireNonNullElseGet(
                    enterprise.serviceAccount(), () -> accounts.create("esa", enterpriseId));
            accounts.voidKeys(email);
            return mint(enterprise.withAccounts(email, null), email, type, pair);
        }
    }

    public synchronized void setAccount(String enterpriseId, String email) {
        SimulatedEnterprise enterprise = enrolled(enterpriseId);
        if (!accounts.exists(email)) {
            throw Cause.INVALID.because("The account " + email + " does not exist.");
        }
        if (enterprise.accountSet() != null && !behaviour.get(Trait.SET_ACCOUNT_REPEATABLE, enterpriseId)) {
            throw Cause.OUT_OF_ORDER.because("An account has already been set for this enterprise.");
        }
        save(enterprise.withAccounts(enterprise.serviceAccount(), email));
        bindingsOf(enterpriseId).put(Instant.now(), email);
    }

    /** The accounts that were set at some time between two moments, in order. The empty name stands for none. */
    public synchronized List<String> accountsSet(String enterpriseId, Instant from, Instant to) {
        NavigableMap<Instant, String> all = bindingsOf(enterpriseId);
        return List.copyOf(all.subMap(all.floorKey(from), true, to, true).values());
    }

    /** Unenrols an enterprise. That deletes the account that Google made for it, but not an admin's own. */
    public synchronized void unenroll(String enterpriseId) {
        SimulatedEnterprise enterprise = save(unbound(enrolled(enterpriseId)).withEnrolled(false));
        if (enterprise.primaryDomain() != null) {
            unenrolledByDomain.put(enterprise.primaryDomain(), enterpriseId);
        }
    }

    /** Changes an enterprise as its admin might, as in {@code edit(id, it -> it.renamed("Acme"))}. */
    public synchronized void edit(String enterpriseId, UnaryOperator<SimulatedProfile> change) {
        SimulatedEnterprise enterprise = enrolled(enterpriseId);
        byDomain(save(enterprise.withProfile(change.apply(enterprise.profile()))));
    }

    /** The enterprise, enrolled or not. It is an error if there never was one. */
    public SimulatedEnterprise enterprise(String id) {
        return find(id).orElseThrow(() -> notFound(id));
    }

    public synchronized Optional<SimulatedEnterprise> find(String id) {
        return Optional.ofNullable(enterprises.get(id));
    }

    public synchronized List<SimulatedEnterprise> enterprises() {
        return List.copyOf(enterprises.values());
    }

    synchronized SimulatedEnterprise enroll(String token, String domain) {
        Invitation invitation = invitations.get(token);
        if (invitation == null || !invitation.domain().equalsIgnoreCase(domain) || !spentTokens.add(token)) {
            throw Cause.INVALID.because("The token " + token + " is not valid for the domain " + domain + ".");
        }
        unenrolledByDomain.remove(invitation.domain(), invitation.enterpriseId());
        SimulatedEnterprise known = enterprises.get(invitation.enterpriseId());
        if (known == null) {
            return admit(invitation.enterpriseId(), nameOf(invitation.domain()), invitation.domain(), null);
        }
        return save((invitation.afresh() ? unbound(known) : known).withEnrolled(true));
    }

    synchronized SimulatedEnterprise admit(
            String id, String name, @Nullable String domain, @Nullable String adminEmail) {
        return byDomain(save(new SimulatedEnterprise(
                id, SimulatedProfile.of(name, domain, adminEmail), adminEmail, true, null, null, 0)));
    }

    synchronized SimulatedEnterprise get(String caller, String id) {
        SimulatedEnterprise enterprise = enrolled(id);
        if (!mayRead(caller, enterprise)) {
            throw Cause.FORBIDDEN.because("The caller may not manage this enterprise.");
        }
        return enterprise;
    }

    /** Refuses an account that an admin made, while the API is off in the project that holds it. */
    void requireApiFor(String caller, @Nullable String id) {
        if (accounts.isAdminsOwn(caller) && !behaviour.get(Trait.CUSTOMER_API_ENABLED, id)) {
            throw Cause.API_DISABLED.because("Google Play EMM API has not been used in project " + CUSTOMER_PROJECT
                    + " before or it is disabled.");
        }
    }

    /** An enterprise of this domain, whether or not a list would show it. */
    synchronized @Nullable String anyOf(String domain) {
        return idsOf(domain).findFirst().orElse(null);
    }

    synchronized List<SimulatedEnterprise> list(String domain) {
        return idsOf(domain)
                .map(this::enterprise)
                .filter(each -> each.enrolled() && each.adminEmail() == null)
                .filter(each -> domain.equalsIgnoreCase(each.primaryDomain()))
                .toList();
    }

    synchronized List<SimulatedAccounts.KnownKey> listKeys(String caller, String id) {
        managedBy(caller, id);
        return accounts.listedKeys(caller);
    }

    IssuedKey insertKey(String caller, String id, IssuedKey.Type type) {
        KeyPair pair = newPair(id);
        synchronized (this) {
            return mint(managedBy(caller, id), caller, type, pair);
        }
    }

    synchronized void deleteKey(String caller, String id, String keyId) {
        managedBy(caller, id);
        accounts.deleteKey(caller, keyId);
    }

    /** The enterprise whose id is the longest end of this secret's id, since the prefix is the client's to choose. */
    public synchronized @Nullable String ownerOfSecret(String secretId) {
        for (int start = 0; start < secretId.length(); start++) {
            SimulatedEnterprise owner = enterprises.get(secretId.substring(start));
            if (owner != null) {
                return owner.id();
            }
        }
        return null;
    }

    public static String newId() {
        long sevenDigits =
                ThreadLocalRandom.current().nextLong(Long.parseLong("1000000", 36), Long.parseLong("zzzzzzz", 36));
        return "LC0" + Long.toString(sevenDigits, 36);
    }

    private boolean mayRead(String caller, SimulatedEnterprise enterprise) {
        String id = enterprise.id();
        if (caller.equals(SimulatedAccounts.MASTER)) {
            return enterprise.accountSet() == null || behaviour.get(Trait.MASTER_READS_BOUND, id);
        }
        Instant now = Instant.now();
        List<String> lately = accountsSet(id, now.minus(behaviour.get(Trait.BINDING_LAG, id)), now);
        if (caller.equals(lately.get(0)) && !lately.contains("")) {
            return behaviour.get(Trait.BOUND_ACCOUNT_READS, id);
        }
        return caller.equals(enterprise.serviceAccount()) && behaviour.get(Trait.UNSET_ACCOUNT_READS, id);
    }

    private SimulatedEnterprise managedBy(String caller, String id) {
        SimulatedEnterprise enterprise = enrolled(id);
        if (!behaviour.get(Trait.KEYS_API_OPEN, id)) {
            throw Cause.FORBIDDEN.because("The serviceAccountKeys methods are no longer available.");
        }
        if (!caller.equals(enterprise.serviceAccount()) || !caller.equals(enterprise.accountSet())) {
            throw Cause.FORBIDDEN.because("Only the bound account from getServiceAccount may manage its keys.");
        }
        return enterprise;
    }

    private KeyPair newPair(String id) {
        return RsaKeyGenerator.of(behaviour.get(Trait.KEY_BITS, id)).next();
    }

    private IssuedKey mint(SimulatedEnterprise enterprise, String email, IssuedKey.Type type, KeyPair pair) {
        IssuedKey key = accounts.mint(email, type, pair, behaviour.get(Trait.KEY_DELAY, enterprise.id()));
        save(enterprise.withAnotherKey());
        return key;
    }

    private SimulatedEnterprise unbound(SimulatedEnterprise enterprise) {
        if (enterprise.serviceAccount() != null) {
            accounts.deleteAccount(enterprise.serviceAccount());
        }
        bindingsOf(enterprise.id()).put(Instant.now(), "");
        return enterprise.withAccounts(null, null);
    }

    private String invite(Invitation invitation) {
        String token = issued.newOpaqueToken(IssuedSecrets.SecretType.ONE_TIME_TOKEN);
        invitations.put(token, invitation);
        return token;
    }

    private String domainOf(String id) {
        return Objects.requireNonNull(enterprise(id).primaryDomain(), "The enterprise has no domain to enrol");
    }

    private SimulatedEnterprise enrolled(String id) {
        return find(id).filter(SimulatedEnterprise::enrolled).orElseThrow(() -> notFound(id));
    }

    private SimulatedEnterprise save(SimulatedEnterprise enterprise) {
        enterprises.put(enterprise.id(), enterprise);
        return enterprise;
    }

    private SimulatedEnterprise byDomain(SimulatedEnterprise enterprise) {
        if (enterprise.primaryDomain() != null) {
            idsByDomain
                    .computeIfAbsent(enterprise.primaryDomain(), first -> new LinkedHashSet<>())
                    .add(enterprise.id());
        }
        return enterprise;
    }

    private NavigableMap<Instant, String> bindingsOf(String id) {
        return bindings.computeIfAbsent(id, first -> new TreeMap<>(Map.of(Instant.MIN, "")));
    }

    private Stream<String> idsOf(String domain) {
        return idsByDomain.getOrDefault(domain, Set.of()).stream();
    }

    private static Refusal notFound(String id) {
        return Cause.NOT_FOUND.because("No enterprise " + id + " was found.");
    }

    private static String nameOf(String domain) {
        return StringUtils.capitalize(domain.split("\\.", -1)[0]) + ", Inc";
    }
}
