package dev.emm.onboarding.webhooks;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import java.util.Base64;
import java.util.Optional;

/** A secret that an endpoint shares with the service. It has no accessor, so that nothing can log it. */
final class SigningSecret {

    /** The least that Standard Webhooks allows. */
    static final int MIN_BYTES = 24;

    private static final String PREFIX = "whsec_";

    private final Webhook signer;

    private SigningSecret(Webhook signer) {
        this.signer = signer;
    }

    /** Empty unless the text is {@code whsec_} and enough bytes in Base64. */
    static Optional<SigningSecret> parse(String text) {
        if (!text.startsWith(PREFIX)) {
            return Optional.empty();
        }
        try {
            byte[] key = Base64.getDecoder().decode(text.substring(PREFIX.length()));
            return key.length < MIN_BYTES ? Optional.empty() : Optional.of(new SigningSecret(new Webhook(key)));
        } catch (IllegalArgumentException | EmptyWebhookSecretException e) {
            return Optional.empty();
        }
    }

    String sign(String id, long timestamp, String body) {
        try {
            return signer.sign(id, timestamp, body);
        } catch (WebhookSigningException e) {
            throw new IllegalStateException("Every JVM has HMAC-SHA256.", e);
        }
    }
}
