package dev.emm.onboarding.core.google.keyfile;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Why an input gives no key. The first that applies is reported. Damage comes late in the order, because decoding a layer in the wrong way also looks like it. */
enum Flaw {
    SEVERAL_KEYS("holds more than one private key. Send only this enterprise's."),
    TOO_SMALL("has an RSA key of less than %s bits, which Google never made.".formatted(RsaKeys.MIN_BITS)),
    NOT_RSA(
            "has a private key that is not RSA in PKCS#8 or PKCS#1, so it is not as Google made it.",
            "BEGIN (EC|DSA|OPENSSH|PGP) PRIVATE|(?s)^0.{1,3}\\x02\\x01\\x000.\\x06.(\\*\\x86H\\xce|\\+e)"),
    ENCRYPTED(
            "has a PEM key that is encrypted. Decrypt it first, with openssl pkey.",
            "BEGIN ENCRYPTED PRIVATE|Proc-Type: 4,ENCRYPTED"),
    PKCS12_AS_TEXT(
            "is PKCS#12 that was read or saved as text, such as UTF-8. That replaced some of its bytes, and nothing can"
                    + " restore them. Export it again from its source, as binary or base64.",
            "(?s)^.{0,2}0(?![\\x80\\x82]|\\xc2\\x82).{1,9}\\x02\\x01\\x030"),
    PKCS12_WITHOUT_KEY("is PKCS#12 with no key that Java can read: it has only certificates, or its key has no"
            + " encryption. Send the original, or the key as PEM."),
    PKCS12_LOCKED("is PKCS#12, but is damaged or has another password than Google's, notasecret."),
    TOO_DEEP("has too many layers of quoting or encoding. Remove some of them first."),
    CUT_SHORT(
            "is cut short: its private key begins but does not end.", "(?s)\\A(?!.*- ?END).*?BEGIN (RSA )?PRIVATE KEY"),
    INCOMPLETE("has a private key that is cut short, or damaged: bytes are missing from it."),
    DAMAGED("has a private key that is damaged: characters were changed, lost or added.", "BEGIN (RSA )?PRIVATE KEY"),
    CUT_BEFORE_KEY(
            "is cut short: it ends before its private key begins.",
            "\\A[^{]{0,8}+\\{\\s*+\"(type|project_id|private_key_id|client_email|auth_\\w+|kind|name|key)\"[^}]*+\\z"),
    OTHER_CREDENTIALS(
            "is not a service account's key. It is another kind of Google credentials, which has no private key.",
            "authorized_user|external_account|impersonated_service_account|client_secret"),
    PUBLIC_HALF(
            "has only a certificate or a public key. Google gives the private key once, when it makes it.",
            "BEGIN (CERTIFICATE|(RSA )?PUBLIC KEY)"),
    KEY_LEFT_OUT(
            "describes an account or a key, but its private_key is missing, empty or masked.",
            "private_key|client_email|gserviceaccount\\.com|androidenterprise#"),
    ARCHIVE("is a ZIP archive. Send the key file that is in it.", "^PK\\x03\\x04"),
    FILE_NAME(
            "is only the name of a file. Send its content: with curl, -T FILE.",
            "(?i)\\A[ -~]{1,300}\\.(json|p12|pfx|pem|key)\\s*+\\z"),
    BLANK(
            "is blank, or says null. The export that made it may have failed.",
            "(?i)\\A[\\s\\p{Punct}]*+(null|none|N)?[\\s\\p{Punct}]*+\\z"),
    NO_KEY("holds no private key: it is neither JSON nor PKCS#12 nor PEM with a key, nor an encoding of those.");

    private final String cause;
    private final @Nullable Pattern symptom;

    Flaw(String cause) {
        this.cause = cause;
        this.symptom = null;
    }

    Flaw(String cause, String symptom) {
        this.cause = cause;
        this.symptom = Pattern.compile(symptom);
    }

    boolean showsIn(Layer layer) {
        return symptom != null && symptom.matcher(layer.content()).find();
    }

    FlawedKeyException toException() {
        return new FlawedKeyException(this);
    }

    Problem toProblem(Layer input) {
        Problem problem = ProblemType.INVALID_REQUEST.because("The key file " + cause);
        if (this == CUT_SHORT || this == CUT_BEFORE_KEY || this == INCOMPLETE) {
            return problem.advising(LengthLimits.reachedBy(input).orElse(LengthLimits.IN_GENERAL));
        }
        // A compressed key that was cut short cannot be recognised, so the length is the only hint.
        return LengthLimits.reachedBy(input)
                .filter(limit -> this == NO_KEY)
                .map(limit -> problem.advising("It may be cut short. " + limit))
                .orElse(problem);
    }
}
