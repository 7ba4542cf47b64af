package dev.emm.onboarding.benchmark;

import static java.util.stream.Collectors.toMap;

import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;

/** Adds up the processor time that a service and its sessions in PostgreSQL spend on some operations. */
final class CpuTime {

    private static final String SESSIONS = """
            SELECT pid FROM pg_stat_activity
            WHERE datname = current_database() AND application_name = 'emm-onboarding'
            """;

    private final Service service;
    private long serviceMillis;
    private long databaseMillis;
    private int operations;

    CpuTime(Service service) {
        this.service = service;
    }

    Service service() {
        return service;
    }

    Sample during(Supplier<Sample> batch) {
        long pid = service.replica().process().pid();
        Map<Long, Long> sessionsBefore = sessions();
        long before = millisOf(pid);
        Sample sample = batch.get();
        serviceMillis += millisOf(pid) - before;
        sessions().forEach((session, millis) -> databaseMillis += millis - sessionsBefore.getOrDefault(session, 0L));
        operations += sample.millis().size();
        return sample;
    }

    /** Drops what a warm-up has cost. */
    void forget() {
        serviceMillis = 0;
        databaseMillis = 0;
        operations = 0;
    }

    /** For one operation: the sum, and then the service's part and PostgreSQL's. */
    Figure each() {
        double inService = (double) serviceMillis / operations;
        double inDatabase = (double) databaseMillis / operations;
        return Figure.of("%.3g ms (%.3g + %.3g)", inService + inDatabase, inService, inDatabase);
    }

    private Map<Long, Long> sessions() {
        return service.database().sql(SESSIONS).stream()
                .map(row -> ((Integer) row.get("pid")).longValue())
                .collect(toMap(pid -> pid, CpuTime::millisOf));
    }

    private static long millisOf(long pid) {
        return ProcessHandle.of(pid)
                .flatMap(process -> process.info().totalCpuDuration())
                .orElse(Duration.ZERO)
                .toMillis();
    }
}
