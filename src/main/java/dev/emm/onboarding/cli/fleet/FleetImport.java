package dev.emm.onboarding.cli.fleet;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import dev.emm.onboarding.cli.fleet.FleetEntry.NoKeyException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One run over a source. It reads an entry only when a sender is free, and keeps nothing of it but its id and place. */
final class FleetImport {

    private final EntryImporter importer;
    private final Patience patience;
    private final FleetReport report;
    private final Semaphore freeSenders;
    private final ExecutorService senders;
    // Apart from the senders, so that slow work never leaves the write quota idle.
    private final ExecutorService waiters;
    private final Map<String, String> firstPlaces = new HashMap<>();

    FleetImport(EntryImporter importer, Patience patience, FleetReport report, int concurrency) {
        this.importer = importer;
        this.patience = patience;
        this.report = report;
        this.freeSenders = new Semaphore(concurrency);
        this.senders = Executors.newFixedThreadPool(concurrency);
        this.waiters = Executors.newFixedThreadPool(concurrency);
    }

    void run(FleetSource source, boolean dryRun) throws IOException, InterruptedException {
        try (Stream<FleetEntry> entries = source.entries()) {
            entries.takeWhile(entry -> !patience.isStopped())
                    .forEach(entry -> start(entry, dryRun ? importer.validation(entry) : importer.importOf(entry)));
        } finally {
            finish(senders);
            finish(waiters);
        }
    }

    private void start(FleetEntry entry, Patience.Attempt attempt) {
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
        freeSenders.acquireUninterruptibly();
        senders.execute(() -> {
            try {
                settle(System.nanoTime(), attempt).ifPresent(result -> conclude(name, id, result));
            } finally {
                freeSenders.release();
            }
        });
    }

    /** The time in the waiters' queue counts, or a mirror that is down would cost each key its own full wait. */
    private void conclude(String name, String id, EntryResult sent) {
        if (sent.kind() != EntryStatus.ACCEPTED && !importer.mustWaitForMirror(sent)) {
            report.add(name, sent);
            return;
        }
        long since = System.nanoTime();
        waiters.execute(() -> Optional.of(sent)
                .flatMap(result -> result.kind() == EntryStatus.ACCEPTED
                        ? settle(since, importer.endOfWork(id))
                        : Optional.of(result))
                .flatMap(result -> importer.mustWaitForMirror(result)
                        ? settle(since, importer.copyInMirror(id, result.kind()))
                        : Optional.of(result))
                .ifPresent(result -> report.add(name, result)));
    }

    /** Empty if the run ends first. */
    private Optional<EntryResult> settle(long since, Patience.Attempt attempt) {
        try {
            return patience.isStopped() ? Optional.empty() : Optional.of(patience.repeat(since, attempt));
        } catch (NoKeyException e) {
            return Optional.of(EntryResult.failed(requireNonNull(e.getMessage())));
        } catch (InterruptedException e) {
            patience.stop();
        } catch (FleetException e) {
            report.endedBy(e);
            patience.stop();
        } catch (RuntimeException e) {
            // Its message could quote the request.
            return Optional.of(
                    EntryResult.failed("The command failed with " + e.getClass().getName()));
        }
        return Optional.empty();
    }

    private static void finish(ExecutorService pool) throws InterruptedException {
        pool.shutdown();
        pool.awaitTermination(Long.MAX_VALUE, TimeUnit.NANOSECONDS);
    }
}
