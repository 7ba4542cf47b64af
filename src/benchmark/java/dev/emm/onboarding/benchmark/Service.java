package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** One process of the service, on a database of its own. */
record Service(ReplicaProcess replica, Postgres database, Caller caller, Bench bench) implements AutoCloseable {

    static final int AT_ONCE = 32;

    private static final Duration LONGEST_WAIT = Duration.ofMinutes(15);

    Google google() {
        return bench.google();
    }

    /** New enterprises that the service has recorded, and whose keys will work at once. */
    List<String> enrolled(int count) {
        return enrolled(count, Duration.ZERO, Duration.ZERO);
    }

    List<String> enrolled(int count, Duration shortestKeyDelay, Duration longestKeyDelay) {
        List<String> ids = google().newEnterprises(count, shortestKeyDelay, longestKeyDelay);
        caller.record(ids);
        return ids;
    }

    /** Onboards new enterprises, which also warms the JVM up. */
    List<String> bound(int count) {
        List<String> ids = enrolled(count);
        caller.onboard(ids, AT_ONCE);
        return ids;
    }

    /** Onboards until so many are bound. */
    void warmUp(int onboardings) {
        long bound = (Long) database.value("SELECT count(*) FROM enterprise WHERE state = 'BOUND'");
        if (bound < onboardings) {
            bound((int) (onboardings - bound));
        }
    }

    /** Waits for all work to end, and gives when the last enterprise was bound. */
    Instant awaitLastBound() {
        awaitRest();
        return ((Timestamp) database.value("SELECT max(at) FROM event WHERE type = 'BOUND'")).toInstant();
    }

    void awaitRest() {
        awaitNone("work_status = 'RUNNING'");
    }

    /** Waits until no enterprise meets this condition in SQL. */
    void awaitNone(String condition) {
        String query = "SELECT id FROM enterprise WHERE " + condition + " LIMIT 1";
        Tool.within(
                LONGEST_WAIT,
                () -> !replica.process().isAlive() || database.sql(query).isEmpty());
        if (!database.sql(query).isEmpty()) {
            throw new IllegalStateException("The service died, or did not finish with " + condition);
        }
    }

    /** How many calls Google has had about these enterprises. */
    int callsFor(List<String> ids) {
        return google().seen(ids).stream().mapToInt(Google.Seen::calls).sum();
    }

    long connections() {
        return (Long) database.value("""
                SELECT count(*) FROM pg_stat_activity
                WHERE datname = current_database() AND application_name = 'emm-onboarding'
                """);
    }

    long threads() {
        return status("Threads");
    }

    double residentMegabytes() {
        return status("VmRSS") * 1024 / 1e6;
    }

    /** What is left in the heap after a full collection. */
    double liveHeapMegabytes() {
        bench.command(this, "GC.run");
        return replica.management().unchecked().get("/actuator/prometheus").sumOf("jvm_memory_used_bytes{area=\"heap\"")
                / 1e6;
    }

    @Override
    public void close() {
        replica.close();
    }

    private long status(String field) {
        try (Stream<String> lines =
                Files.lines(Path.of("/proc", Long.toString(replica.process().pid()), "status"))) {
            return lines.filter(line -> line.startsWith(field + ":"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .findFirst()
                    .orElseThrow();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
