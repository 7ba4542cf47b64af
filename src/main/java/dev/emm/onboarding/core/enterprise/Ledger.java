package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.google.KeyType;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Facts about an enterprise that outlive the work that learned them. A restored database can lose them, so each may
 * hold an action back, but none is enough by itself to let a key go.
 *
 * @param bindingInDoubt a {@code setAccount} for another account than the current one may have taken effect
 * @param enrolmentUnjudged other work took the place of the work that was to judge a new enrolment
 * @param unenrolledThrough Google answered {@code unenroll} with success, and this was the newest version by then
 * @param pkcs12Accounts whose key each PKCS#12 version holds, by its number, since the file does not say
 */
public record Ledger(
        @Nullable Binding binding,
        boolean bindingInDoubt,
        boolean enrolmentUnjudged,
        @Nullable KeyDebt keyDebt,
        @Nullable Integer unenrolledThrough,
        Map<Integer, String> pkcs12Accounts) {

    static final Ledger EMPTY = new Ledger(null, false, false, null, null, Map.of());

    /** How the service knows that an account was bound. */
    public record Binding(String account, Basis basis) {}

    public enum Basis {
        /** Google minted the account and accepted {@code setAccount}. Such an account ends with its enrolment. */
        MINTED,
        /** Google accepted {@code setAccount} for an imported account. */
        SET,
        /** Google minted the account and refused a repeat of {@code setAccount}, and the account was seen to read. */
        MINTED_AND_READ,
        /** The account was seen to read the enterprise. */
        READ
    }

    /** Keys of an account that must be deleted at Google, but for the one that is current by then. */
    public record KeyDebt(String account, Set<String> keyIds, Instant dueAt) {}

    Ledger bound(Binding newBinding) {
        return new Ledger(newBinding, false, false, keyDebt, null, pkcs12Accounts);
    }

    public Ledger withBindingInDoubt(boolean doubt) {
        return new Ledger(binding, doubt, enrolmentUnjudged, keyDebt, unenrolledThrough, pkcs12Accounts);
    }

    public Ledger withEnrollmentUnjudged(boolean unjudged) {
        return new Ledger(binding, bindingInDoubt, unjudged, keyDebt, unenrolledThrough, pkcs12Accounts);
    }

    public Ledger withoutDebt() {
        return with(null);
    }

    private Ledger with(@Nullable KeyDebt debt) {
        return new Ledger(binding, bindingInDoubt, enrolmentUnjudged, debt, unenrolledThrough, pkcs12Accounts);
    }

    public Ledger withDebt(KeyDebt more) {
        Set<String> all = new TreeSet<>(more.keyIds());
        if (keyDebt != null && keyDebt.account().equals(more.account())) {
            all.addAll(keyDebt.keyIds());
        }
        return with(new KeyDebt(more.account(), all, more.dueAt()));
    }

    Ledger withUnenrolledThrough(@Nullable Integer version) {
        return new Ledger(binding, bindingInDoubt, enrolmentUnjudged, keyDebt, version, pkcs12Accounts);
    }

    /** Notes whose key a PKCS#12 version holds. */
    public Ledger withAccountOf(@Nullable ServiceAccount key) {
        if (key == null || key.keyType() != KeyType.PKCS12) {
            return this;
        }
        var accounts = new TreeMap<>(pkcs12Accounts);
        accounts.put(key.secretVersion().number(), key.email());
        return new Ledger(binding, bindingInDoubt, enrolmentUnjudged, keyDebt, unenrolledThrough, accounts);
    }

    /** For an enrolment that has ended. What is known of accounts and versions stays true. */
    Ledger unbound() {
        return new Ledger(null, false, false, keyDebt, null, pkcs12Accounts);
    }
}
