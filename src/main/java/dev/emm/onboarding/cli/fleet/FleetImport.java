package dev.emm.onboarding.cli.fleet;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.client.Retry;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import dev.emm.onboarding.cli.fleet.FleetEntry.NoKeyException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One run over a source. It reads an entry only when a sender is free, and keeps nothing of it but its id and place. */
final class FleetImport {

    /** A stored key that is not in the mirror yet. */
    private record Uncopied(String name, String id, EntryStatus status) {}

    private final EntryImporter importer;
    private final Retry retry;
    private final FleetReport report;
    private final int concurrency;
    private final Semaphore freeSenders;
    private final ExecutorService senders;

    // These wait for accepted imports, so that the senders can keep the write quota in use.
    private final ExecutorService waiters;

    private final Map<String, String> firstPlaces = new HashMap<>();
    private final Set<Uncopied> uncopied = ConcurrentHashMap.newKeySet();

    FleetImport(EntryImporter importer, Retry retry, FleetReport report, int concurrency) {
        this.importer = importer;
        this.retry = retry;
        this.report = report;
        this.concurrency = concurrency;
        this.freeSenders = new Semaphore(concurrency);
        this.senders = Executors.newFixedThreadPool(concurrency);
        this.waiters = Executors.newFixedThreadPool(concurrency);
    }

    void run(FleetSource source, boolean dryRun) throws IOException, InterruptedException {
        try {
            try (Stream<FleetEntry> entries = source.entries()) {
                entries.takeWhile(entry -> !retry.isStopped())
                        .forEach(entry -> start(entry, dryRun ? importer.validation(entry) : importer.importOf(entry)));
            } finally {
                awaitSenders();
                waiters.shutdown();
                waiters.awaitTermination(Long.MAX_VALUE, TimeUnit.NANOSECONDS);
            }
            awaitMirror();
        } finally {
            senders.shutdown();
        }
    }

    private void start(FleetEntry entry, Retry.Attempt<EntryResult> attempt) {
        String name = entry.toString();
        String id = entry.id();
        if (entry.flaw() != null) {
            report.add(name, EntryResult.failed(entry.flaw()));
            return;
        }
        String first = firstPlaces.putIfAbsent(id, entry.place());
        if (first != null) {
            report.add(name, EntryResult.failed("The id is repeated. Only %s was used.".formatted(first)));
            return;
        }
        onSender(() -> repeat(System.nanoTime(), attempt).ifPresent(result -> conclude(name, id, result)));
    }

    private void conclude(String name, String id, EntryResult result) {
        if (result.status() == EntryStatus.ACCEPTED) {
            // The time in the waiters' queue counts, or an outage would cost each key its own full wait.
            long since = System.nanoTime();
            waiters.execute(() -> repeat(since, importer.endOfWork(id)).ifPresent(end -> conclude(name, id, end)));
        } else if (result.mirrored().orElse(true)) {
            report.add(name, result);
        } else {
            uncopied.add(new Uncopied(name, id, result.status()));
            report.expectCopy();
        }
    }

    /** A large fleet can leave the mirror far behind, so the wait starts over whenever another key has been copied. */
    private void awaitMirror() {
        try {
            for (int before = Integer.MAX_VALUE; !uncopied.isEmpty() && uncopied.size() < before; ) {
                before = uncopied.size();
                int waiting = before;
                retry.repeat(
                        System.nanoTime(),
                        this::checkCopies,
                        left -> left < waiting ? Optional.empty() : Optional.of(Duration.ZERO));
            }
        } catch (InterruptedException e) {
            retry.stop();
        }
        if (!retry.isStopped()) {
            var missing = EntryResult.failed("The key is stored, but is not in the mirror yet. Keep your copy.");
            uncopied.forEach(key -> report.addCopy(key.name(), missing));
        }
    }

    /** Asks once about each key, and returns how many are still not copied. */
    private int checkCopies() {
        uncopied.forEach(key -> onSender(() -> unlessStopped(importer.copyInMirror(key.id(), key.status()))
                .filter(result ->
                        result.retryAfter().isEmpty() && result.mirrored().orElse(true))
                .ifPresent(result -> {
                    uncopied.remove(key);
                    report.addCopy(key.name(), result);
                })));
        awaitSenders();
        return uncopied.size();
    }

    private void onSender(Runnable task) {
        freeSenders.acquireUninterruptibly();
        senders.execute(() -> {
            try {
                task.run();
            } finally {
                freeSenders.release();
            }
        });
    }

    private void awaitSenders() {
        freeSenders.acquireUninterruptibly(concurrency);
        freeSenders.release(concurrency);
    }

    private Optional<EntryResult> repeat(long since, Retry.Attempt<EntryResult> attempt) {
        return unlessStopped(() -> retry.repeat(since, attempt, EntryResult::retryAfter));
    }

    /** Empty if the run ends first. */
    private Optional<EntryResult> unlessStopped(Retry.Attempt<EntryResult> attempt) {
        try {
            return retry.isStopped() ? Optional.empty() : Optional.of(attempt.make());
        } catch (NoKeyException e) {
            return Optional.of(EntryResult.failed(requireNonNull(e.getMessage())));
        } catch (InterruptedException e) {
            retry.stop();
        } catch (CommandException e) {
            report.endedBy(e);
            retry.stop();
        } catch (RuntimeException e) {
            // Its message could quote the request.
            return Optional.of(
                    EntryResult.failed("The command failed with " + e.getClass().getName()));
        }
        return Optional.empty();
    }
}
