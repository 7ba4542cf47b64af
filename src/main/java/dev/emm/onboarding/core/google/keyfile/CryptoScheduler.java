package dev.emm.onboarding.core.google.keyfile;

import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The threads that parse keys and sign with them, so that no event loop does. */
public final class CryptoScheduler {

    public static final Scheduler SCHEDULER = Schedulers.newBoundedElastic(
            Runtime.getRuntime().availableProcessors(),
            Schedulers.DEFAULT_BOUNDED_ELASTIC_QUEUESIZE,
            "crypto",
            60,
            true);

    private CryptoScheduler() {}
}
