package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

/**
 * Imports one entry. Every try starts by reading the enterprise, so a key that arrived is never written again, whether
 * its answer was lost or an earlier run sent it.
 */
final class EntryImporter {

    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(250);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(8);

    private interface Attempt {
        ServiceReply make() throws IOException, InterruptedException;
    }

    private final ServiceClient service;
    private final boolean dryRun;
    private final Duration patience;
    private final CountDownLatch stop = new CountDownLatch(1);

    EntryImporter(ServiceClient service, boolean dryRun, Duration patience) {
        this.service = service;
        this.dryRun = dryRun;
        this.patience = patience;
    }

    /** Ends every pause, with an {@link InterruptedException}. A request that is on its way runs to its end. */
    void stop() {
        stop.countDown();
    }

    boolean isStopped() {
        return stop.getCount() == 0;
    }

    EntryResult send(FleetEntry entry) throws IOException, InterruptedException {
        if (dryRun) {
            ServiceReply reply = repeat(() -> service.importKey(entry, key(entry), true), ServiceReply::mayPass);
            return reply.status() == 204 ? EntryResult.of(EntryStatus.VALID) : refusal(reply);
        }
        var sent = new AtomicBoolean();
        ServiceReply reply = repeat(
                () -> {
                    ServiceReply known = service.read(entry.id());
                    if (!needsKey(known)) {
                        return known;
                    }
                    ServiceReply answer = service.importKey(entry, key(entry), false);
                    sent.set(true);
                    return answer;
                },
                ServiceReply::mayPass);
        if (reply.isImporting()) {
            return EntryResult.of(EntryStatus.ACCEPTED);
        }
        return reply.isIn()
                ? EntryResult.of(sent.get() ? EntryStatus.IMPORTED : EntryStatus.ALREADY_IN)
                : refusal(reply);
    }

    /** Waits for the work on an accepted key. */
    EntryResult await(String id) throws IOException, InterruptedException {
        ServiceReply reply = repeat(() -> service.readAfterWork(id), last -> last.mayPass() || last.isImporting());
        return reply.isIn() ? EntryResult.of(EntryStatus.IMPORTED) : refusal(reply);
    }

    private static boolean needsKey(ServiceReply known) {
        return known.status() == 404 || (known.isEnterprise() && !known.isIn());
    }

    private static byte[] key(FleetEntry entry) throws IOException {
        byte[] key = entry.key().read();
        if (key.length == 0) {
            throw new IOException("The key file is empty. The export that made it may have failed.");
        }
        return key;
    }

    private static EntryResult refusal(ServiceReply reply) {
        boolean aboutAccount = reply.text("/field").equals("accountEmail");
        return EntryResult.failed(
                reply.cause() + (aboutAccount ? " A CSV file gives it in the column \"account email\"." : ""));
    }

    private ServiceReply repeat(Attempt attempt, Predicate<ServiceReply> again)
            throws IOException, InterruptedException {
        long deadline = System.nanoTime() + patience.toNanos();
        Duration backoff = SHORTEST_PAUSE;
        while (true) {
            ServiceReply reply = attempt.make();
            if (!again.test(reply) || System.nanoTime() - deadline > 0) {
                return reply;
            }
            Duration pause = Collections.max(List.of(reply.retryAfter().orElse(backoff), SHORTEST_PAUSE));
            if (stop.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                throw new InterruptedException();
            }
            backoff = Collections.min(List.of(backoff.multipliedBy(2), LONGEST_PAUSE));
        }
    }
}
