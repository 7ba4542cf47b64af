package dev.emm.onboarding.core.enterprise;

import java.time.Duration;
import java.util.UUID;

/**
 * What a worker's write must show, and what it does to the lease.
 *
 * @param renewal how much longer to hold the lease, or zero to hand it back
 * @param quiet the quiet period from now on, or zero if every outcome is known
 */
public record Fence(UUID leaseId, Duration renewal, Duration quiet) {}
