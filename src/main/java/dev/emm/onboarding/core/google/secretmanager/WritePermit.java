package dev.emm.onboarding.core.google.secretmanager;

import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Mono;

/** The right to write to Secret Manager. Only the {@link WriteQuota} gives one, and every write for an enterprise takes one. */
public final class WritePermit {

    private final WriteQuota quota;
    private final AtomicInteger reserved;

    WritePermit(WriteQuota quota, int writes) {
        this.quota = quota;
        this.reserved = new AtomicInteger(writes);
    }

    /** Comes right before a write, and never fails. A write beyond those that were reserved waits its turn. */
    Mono<Void> spend() {
        return Mono.defer(() ->
                reserved.getAndDecrement() > 0 ? quota.log() : quota.await().then(quota.log()));
    }
}
