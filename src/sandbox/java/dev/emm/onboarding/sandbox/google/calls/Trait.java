package dev.emm.onboarding.sandbox.google.calls;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.springframework.boot.convert.DurationStyle;

/**
 * One way in which the simulated Google can differ. Most stand for something that Google does not document, so that a
 * client can be tried under every answer.
 *
 * @param name what the control routes call it
 * @param standard its value until {@link Behaviour} says otherwise
 */
public record Trait<T>(String name, Class<T> type, T standard, Function<String, T> parser) {

    /** How long a key minted over the API fails exactly as a dead one does. */
    public static final Trait<Duration> KEY_DELAY = duration("keyDelay", Duration.ZERO);

    /** How long every call waits before it acts. */
    public static final Trait<Duration> LATENCY = duration("latency", Duration.ZERO);

    /** How long an access token lasts. */
    public static final Trait<Duration> TOKEN_LIFETIME = duration("tokenLifetime", Duration.ofSeconds(3599));

    /** How long a sign-up can be completed. */
    public static final Trait<Duration> SIGNUP_LIFETIME = duration("signupLifetime", Duration.ofDays(1));

    /** How long a new secret version stays out of lists and of {@code latest}. */
    public static final Trait<Duration> VERSION_LAG = duration("versionLag", Duration.ZERO);

    /** How long a deleted key goes on winning tokens. */
    public static final Trait<Duration> DELETED_KEY_LAG = duration("deletedKeyLag", Duration.ZERO);

    /** How far an account's list of keys is behind. */
    public static final Trait<Duration> KEY_LIST_LAG = duration("keyListLag", Duration.ZERO);

    /** How long the right to read an enterprise takes to move after {@code setAccount}. */
    public static final Trait<Duration> BINDING_LAG = duration("bindingLag", Duration.ZERO);

    /** Whether the account of a new enrolment has the address of the deleted one. */
    public static final Trait<Boolean> ADDRESS_REUSED = flag("addressReused", false);

    /** What Google gets wrong at the moment. */
    public static final Trait<Incident> INCIDENT =
            new Trait<>("incident", Incident.class, Incident.NONE, Incident::parse);

    /** Whether the caller may do anything in Secret Manager, and not only what the service's roles allow. */
    public static final Trait<Boolean> SECRETS_ADMIN = flag("secretsAdmin", false);

    /** Like {@link #WRITE_QUOTA}, for gets and lists. */
    public static final Trait<Integer> READ_QUOTA = new Trait<>("readQuota", Integer.class, 0, Trait::parseCount);

    /** Like {@link #WRITE_QUOTA}, for accesses. */
    public static final Trait<Integer> ACCESS_QUOTA = new Trait<>("accessQuota", Integer.class, 0, Trait::parseCount);

    /** Secret Manager writes allowed in any sliding minute, for each project; 0 for no limit. */
    public static final Trait<Integer> WRITE_QUOTA = new Trait<>("writeQuota", Integer.class, 0, Trait::parseCount);

    /** Whether a {@code googleCredentials} key comes as base64, not as the file's text. */
    public static final Trait<Boolean> BASE64_KEY_DATA = flag("base64KeyData", false);

    /** Whether errors carry the older {@code errors[]} list in place of {@code status}. */
    public static final Trait<Boolean> LEGACY_ERRORS = flag("legacyErrors", false);

    /** Whether {@code setAccount} is accepted once an account is set. */
    public static final Trait<Boolean> SET_ACCOUNT_REPEATABLE = flag("setAccountRepeatable", true);

    /** Whether the master account may still {@code get} an enterprise after {@code setAccount}. */
    public static final Trait<Boolean> MASTER_READS_BOUND = flag("masterReadsBound", true);

    /** Whether an enrolment token issued for an unenrolled domain leads to its old id. */
    public static final Trait<Boolean> REENROLLMENT_KEEPS_ID = flag("reenrollmentKeepsId", false);

    /** Whether the {@code serviceAccountKeys} methods still answer. */
    public static final Trait<Boolean> KEYS_API_OPEN = flag("keysApiOpen", true);

    /** The HTTP status of every definite refusal by Play EMM; 0 lets each have the one that suits it. */
    public static final Trait<Integer> REFUSAL_STATUS =
            new Trait<>("refusalStatus", Integer.class, 0, Trait::parseRefusalStatus);

    /** Whether the account that is set may {@code get} its enterprise. */
    public static final Trait<Boolean> BOUND_ACCOUNT_READS = flag("boundAccountReads", true);

    /** Whether the account from {@code getServiceAccount} may {@code get} its enterprise while it is not the one set. */
    public static final Trait<Boolean> UNSET_ACCOUNT_READS = flag("unsetAccountReads", false);

    /** Whether Play EMM is on in the customer's project, which holds the accounts that admins make. */
    public static final Trait<Boolean> CUSTOMER_API_ENABLED = flag("customerApiEnabled", true);

    /** Whether a deleted account gets 401 {@code deleted_client}, not "account not found". */
    public static final Trait<Boolean> DELETED_CLIENT_ERRORS = flag("deletedClientErrors", false);

    /** Whether a minted key, though real, comes as data that is no key file. */
    public static final Trait<Boolean> UNREADABLE_KEYS = flag("unreadableKeys", false);

    /** The size of the keys that Play EMM mints: 2048 or 1024. */
    public static final Trait<Integer> KEY_BITS = new Trait<>("keyBits", Integer.class, 2048, Trait::parseKeyBits);

    /** Whether Secret Manager reaches its KMS key. If not, adding and accessing give {@code FAILED_PRECONDITION}. */
    public static final Trait<Boolean> KMS_AVAILABLE = flag("kmsAvailable", true);

    /** The permissions of Secret Manager that the caller lacks, with commas between them. */
    public static final Trait<String> WITHHELD_PERMISSIONS =
            new Trait<>("withheldPermissions", String.class, "", Trait::parsePermissions);

    public static final List<Trait<?>> ALL = List.of(
            KEY_DELAY,
            LATENCY,
            TOKEN_LIFETIME,
            SIGNUP_LIFETIME,
            VERSION_LAG,
            DELETED_KEY_LAG,
            KEY_LIST_LAG,
            BINDING_LAG,
            ADDRESS_REUSED,
            INCIDENT,
            SECRETS_ADMIN,
            READ_QUOTA,
            ACCESS_QUOTA,
            WRITE_QUOTA,
            BASE64_KEY_DATA,
            LEGACY_ERRORS,
            SET_ACCOUNT_REPEATABLE,
            MASTER_READS_BOUND,
            REENROLLMENT_KEEPS_ID,
            KEYS_API_OPEN,
            REFUSAL_STATUS,
            BOUND_ACCOUNT_READS,
            UNSET_ACCOUNT_READS,
            CUSTOMER_API_ENABLED,
            DELETED_CLIENT_ERRORS,
            UNREADABLE_KEYS,
            KEY_BITS,
            KMS_AVAILABLE,
            WITHHELD_PERMISSIONS);

    private static Trait<Duration> duration(String name, Duration standard) {
        return new Trait<>(name, Duration.class, standard, Trait::parseDuration);
    }

    private static Trait<Boolean> flag(String name, boolean standard) {
        return new Trait<>(name, Boolean.class, standard, Trait::parseFlag);
    }

    public static Duration parseDuration(String text) {
        if (!text.matches("\\d{1,6}(ms|s|m|h|d)")) {
            throw new IllegalArgumentException("must be a duration such as 250ms, 5s or 7m");
        }
        return DurationStyle.SIMPLE.parse(text);
    }

    public static boolean parseFlag(String text) {
        if (!text.matches("true|false")) {
            throw new IllegalArgumentException("must be true or false");
        }
        return Boolean.parseBoolean(text);
    }

    public static int parseCount(String text) {
        if (!text.matches("\\d{1,9}")) {
            throw new IllegalArgumentException("must be a whole number, 0 or more");
        }
        return Integer.parseInt(text);
    }

    public static int parseKeyBits(String text) {
        if (!text.matches("1024|2048")) {
            throw new IllegalArgumentException("must be 1024 or 2048");
        }
        return Integer.parseInt(text);
    }

    private static String parsePermissions(String text) {
        if (!text.matches("(%1$s(,%1$s)*)?".formatted("secretmanager\\.\\w+\\.\\w+"))) {
            throw new IllegalArgumentException("must be names such as secretmanager.versions.add, joined by commas");
        }
        return text;
    }

    private static int parseRefusalStatus(String text) {
        if (!text.matches("0|4\\d\\d") || text.matches("401|408|429")) {
            throw new IllegalArgumentException("must be 0, or a 4xx status other than 401, 408 and 429");
        }
        return Integer.parseInt(text);
    }
}
