package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.enterprise.EventType;
import java.net.URI;
import java.util.List;
import java.util.Set;

/**
 * A receiver of events. It prints only its name, since its URL may hold a credential.
 *
 * @param types the events that it wants; if there are none, all but {@code TOKEN_ISSUED}
 */
record WebhookEndpoint(String name, URI url, List<SigningSecret> secrets, Set<EventType> types) {

    @Override
    public String toString() {
        return name;
    }
}
