package dev.emm.onboarding.cli.fleet;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One run over a source. It reads an entry only when a sender is free, and keeps nothing of it but its id. */
final class FleetImport {

    private final EntryImporter importer;
    private final FleetReport report;
    private final Semaphore freeSenders;
    private final ExecutorService senders;
    // Apart from the senders, so that slow work never leaves the write quota idle.
    private final ExecutorService waiters;
    private final Map<String, String> firstPlaces = new HashMap<>();

    FleetImport(EntryImporter importer, FleetReport report, int concurrency) {
        this.importer = importer;
        this.report = report;
        this.freeSenders = new Semaphore(concurrency);
        this.senders = Executors.newFixedThreadPool(concurrency);
        this.waiters = Executors.newFixedThreadPool(concurrency);
    }

    void run(FleetSource source) throws IOException, InterruptedException {
        try (Stream<FleetEntry> entries = source.entries()) {
            entries.takeWhile(entry -> !importer.isStopped()).forEach(this::start);
        } finally {
            finish(senders);
            finish(waiters);
        }
    }

    private void start(FleetEntry entry) {
        String name = entry.toString();
        if (entry.flaw() != null) {
            report.add(name, EntryResult.failed(entry.flaw()));
            return;
        }
        String first = firstPlaces.putIfAbsent(entry.id(), entry.place());
        if (first != null) {
            report.add(name, EntryResult.failed("The id is repeated. Only %s was used.".formatted(first)));
            return;
        }
        freeSenders.acquireUninterruptibly();
        senders.execute(() -> {
            try {
                settle(name, entry.id(), () -> importer.send(entry));
            } finally {
                freeSenders.release();
            }
        });
    }

    private void settle(String name, String id, Callable<EntryResult> step) {
        try {
            if (importer.isStopped()) {
                return;
            }
            EntryResult result = step.call();
            if (result.kind() == EntryResult.EntryStatus.ACCEPTED) {
                waiters.execute(() -> settle(name, id, () -> importer.await(id)));
            } else {
                report.add(name, result);
            }
        } catch (IOException e) {
            report.add(name, EntryResult.failed(requireNonNullElse(e.getMessage(), "The key cannot be read.")));
        } catch (InterruptedException e) {
            importer.stop();
        } catch (FleetException e) {
            report.endedBy(e);
            importer.stop();
        } catch (Exception e) {
            // Its message could quote the request.
            report.add(
                    name,
                    EntryResult.failed("The command failed with " + e.getClass().getName()));
        }
    }

    private static void finish(ExecutorService pool) throws InterruptedException {
        pool.shutdown();
        pool.awaitTermination(Long.MAX_VALUE, TimeUnit.NANOSECONDS);
    }
}
