package dev.emm.onboarding.core.enterprise;

/** How the service knows that Google has bound an account. The names are stored. */
public enum BindingEvidence {
    /** Google minted the account and accepted {@code setAccount}. */
    MINTED,
    /** Google accepted {@code setAccount} for an imported account, or refused a repeat while the account was authorized. */
    SET,
    /** Google minted the account and refused a repeat of {@code setAccount}, and the account was authorized. */
    MINTED_AND_READ,
    /** The account was authorized, and the service has sent no {@code setAccount} for it. */
    READ;

    /** Google deletes an account that it has minted when the enrolment ends. */
    public boolean isMinted() {
        return this == MINTED || this == MINTED_AND_READ;
    }
}
