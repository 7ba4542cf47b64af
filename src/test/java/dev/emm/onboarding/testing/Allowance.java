package dev.emm.onboarding.testing;

/** Something that has happened to an enterprise, and keeps one of the {@link Promises} from applying in full. */
public enum Allowance {
    /** Its keys may die. That is a good end if its health says so. */
    BAD_HEALTH,
    /** Google or the secret has changed, and the service cannot know until it checks. */
    UNSEEN_CHANGE,
    /** The database has lost commits. */
    RESTORE,
    /** An operator has deleted its secret, and so perhaps its only key. */
    ERASURE,
    /** A caller has used {@code force}, which disables live keys and makes the record forget its binding. */
    FORCE,
    /** A new enrolment or an offboarding may have ended a key while a call with it was on its way. */
    CROSSED_CALLS,
    /** Google has refused a good key often enough to be believed. */
    FALSE_REFUSALS,
    /** A caller has called an account bound while Google's binding lagged. */
    STALE_AUTHORIZATION,
    /** A caller has imported a key after the enterprise ended. That revives the record, even if the binding is refused. */
    IMPORT_AFTER_END,
    /** Something has followed its last offboarding, or kept that from disabling the versions. */
    DISTURBED_END,
    /** A PKCS#12 file names no account, and the record may have missed whose it is. */
    UNNOTED_PKCS12,
    /** The same, but only for a key that never won a token, as when a replica dies just after storing it. */
    UNUSED_PKCS12
}
