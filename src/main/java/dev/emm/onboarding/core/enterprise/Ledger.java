package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.emm.onboarding.core.google.KeyType;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Facts about an enterprise that outlive the work that learned them. The components' names are stored.
 *
 * @param bindingInDoubt a {@code setAccount} for another account than the current one may have taken effect
 * @param enrollmentUnjudged other work took the place of the work that was to judge a new enrolment
 * @param unenrolledThrough Google answered {@code unenroll} with success, this was the newest version by then, and no
 *     enrolment or import has come since
 * @param pkcs12Accounts whose key each PKCS#12 version holds, by its number, since the file does not say
 */
public record Ledger(
        @Nullable Binding binding,
        boolean bindingInDoubt,
        @JsonProperty("enrolmentUnjudged") boolean enrollmentUnjudged,
        @Nullable KeyDebt keyDebt,
        @Nullable Integer unenrolledThrough,
        Map<Integer, String> pkcs12Accounts) {

    static final Ledger EMPTY = new Ledger(null, false, false, null, null, Map.of());

    /** How the service knows that an account was bound. */
    public record Binding(String account, Basis basis) {}

    public enum Basis {
        /** Google minted the account and accepted {@code setAccount}. */
        MINTED,
        /** Google accepted {@code setAccount} for an imported account. */
        SET,
        /** Google minted the account and refused a repeat of {@code setAccount}, and the account was seen to read. */
        MINTED_AND_READ,
        /** The account was seen to read the enterprise. */
        READ;

        /** An account that Google has minted ends with its enrolment. */
        public boolean isMinted() {
            return this == MINTED || this == MINTED_AND_READ;
        }

        /** Whether Google has answered {@code setAccount} with success. */
        public boolean isConfirmed() {
            return this == MINTED || this == SET;
        }
    }

    /** Keys of an account that a rotation has left to be deleted at Google. */
    public record KeyDebt(String account, Set<String> keyIds, Instant dueAt) {}

    /** Whether a confirmed {@code unenroll} covers the version with this number. */
    public boolean covers(int version) {
        return unenrolledThrough != null && version <= unenrolledThrough;
    }

    public Ledger withBindingInDoubt(boolean doubt) {
        return new Ledger(binding, doubt, enrollmentUnjudged, keyDebt, unenrolledThrough, pkcs12Accounts);
    }

    public Ledger withEnrollmentUnjudged(boolean unjudged) {
        return new Ledger(binding, bindingInDoubt, unjudged, keyDebt, unenrolledThrough, pkcs12Accounts);
    }

    /** For an enrolment or an import: whatever comes of it, somebody may want the keys back. */
    public Ledger withoutUnenrollment() {
        return withUnenrolledThrough(null);
    }

    public Ledger withDebt(KeyDebt more) {
        Set<String> all = new TreeSet<>(more.keyIds());
        if (keyDebt != null && keyDebt.account().equals(more.account())) {
            all.addAll(keyDebt.keyIds());
        }
        return with(all.isEmpty() ? keyDebt : new KeyDebt(more.account(), all, more.dueAt()));
    }

    public Ledger withoutDebt() {
        return with(null);
    }

    /** For a version that has just been added. Notes from its number up are of a secret that was deleted since. */
    public Ledger withNewVersion(ServiceAccount stored) {
        return withAccounts(new TreeMap<>(pkcs12Accounts)
                        .headMap(stored.secretVersion().number()))
                .withAccountOf(stored);
    }

    Ledger withAccountOf(@Nullable ServiceAccount key) {
        if (key == null || key.keyType() != KeyType.PKCS12) {
            return this;
        }
        var accounts = new TreeMap<>(pkcs12Accounts);
        accounts.put(key.secretVersion().number(), key.email());
        return withAccounts(accounts);
    }

    Ledger withoutDebtFor(@Nullable ServiceAccount key) {
        if (keyDebt == null || key == null) {
            return this;
        }
        Set<String> rest =
                keyDebt.keyIds().stream().filter(id -> !id.equals(key.keyId())).collect(Collectors.toSet());
        return withoutDebt().withDebt(new KeyDebt(keyDebt.account(), rest, keyDebt.dueAt()));
    }

    Ledger withUnenrolledThrough(@Nullable Integer version) {
        return new Ledger(binding, bindingInDoubt, enrollmentUnjudged, keyDebt, version, pkcs12Accounts);
    }

    Ledger bound(Binding newBinding) {
        return new Ledger(newBinding, false, false, keyDebt, null, pkcs12Accounts);
    }

    /** For an enrolment that has ended. What is known of accounts and versions stays true. */
    Ledger unbound() {
        return new Ledger(null, false, false, keyDebt, unenrolledThrough, pkcs12Accounts);
    }

    private Ledger with(@Nullable KeyDebt debt) {
        return new Ledger(binding, bindingInDoubt, enrollmentUnjudged, debt, unenrolledThrough, pkcs12Accounts);
    }

    private Ledger withAccounts(Map<Integer, String> accounts) {
        return new Ledger(binding, bindingInDoubt, enrollmentUnjudged, keyDebt, unenrolledThrough, accounts);
    }
}
