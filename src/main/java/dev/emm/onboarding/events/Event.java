package dev.emm.onboarding.events;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An event, as the feed and the webhooks show it. The type and the states are passed on as stored, so that a replica
 * can show those of a newer release.
 */
public record Event(
        long id,
        String enterpriseId,
        String type,
        String actor,
        Instant at,
        @Nullable String from,
        @Nullable String to,
        @Nullable String keyId,
        @Nullable String secretVersion,
        @Nullable String reason) {}
