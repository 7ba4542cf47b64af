package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.enterprise.EventType;
import java.net.URI;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A receiver of events. It prints only its name, since its URL may hold a credential.
 *
 * @param url without user info
 * @param credentials the user info, as {@code user:password}
 * @param types the events that it wants; if there are none, all but {@code TOKEN_ISSUED}
 */
record WebhookEndpoint(
        String name, URI url, @Nullable String credentials, List<SigningSecret> secrets, Set<EventType> types) {

    @Override
    public String toString() {
        return name;
    }
}
