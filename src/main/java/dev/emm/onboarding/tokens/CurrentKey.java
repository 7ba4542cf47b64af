package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * What a token is cached under. A bad verdict on the key is part of it, so a replica notices each new one without
 * comparing clocks.
 *
 * @param unhealthyAt when a check found the key rejected or missing, if that verdict stands
 * @param onlyRejected the verdict's reason is {@code KEY_REJECTED}, which an incident at Google also causes
 */
record CurrentKey(ServiceAccount account, @Nullable Instant unhealthyAt, boolean onlyRejected)
        implements EnterpriseStatus {

    /** It ignores the fingerprint, which a check may have learned meanwhile. */
    boolean isSameKeyAs(CurrentKey other) {
        return account.secretVersion().equals(other.account.secretVersion())
                && account.issuedAt().equals(other.account.issuedAt());
    }

    @Override
    public Mono<CurrentKey> keyOrError(EnterpriseId id) {
        return Mono.just(this);
    }
}
