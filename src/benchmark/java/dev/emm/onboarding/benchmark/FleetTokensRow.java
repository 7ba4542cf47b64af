package dev.emm.onboarding.benchmark;

import com.google.common.collect.Lists;
import dev.emm.onboarding.testing.Patiently;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;

/**
 * Cached tokens for a whole fleet, where no enterprise asks twice in a row. The release caches only 20,000, and is left
 * out. To save a quarter of an hour, the fleet is made of copies of a few real records. They share those records' keys,
 * but each wins, and keeps, a token of its own.
 */
final class FleetTokensRow {

    private static final int ROUNDS = 16;
    private static final int ORIGINALS = 100;

    private static final String COPY = """
            DROP INDEX enterprise_account;
            SET session_replication_role = replica;
            -- A daily health check would count as a call for a token.
            UPDATE enterprise SET health_due_at = now() + interval '30 days';
            INSERT INTO enterprise (id, state, may_be_bound, account_email, key_id, key_type, secret_version,
                key_issued_at, health_status, health_checked_at, health_due_at)
            SELECT id || '-' || copy, state, may_be_bound, account_email, key_id, key_type, secret_version,
                key_issued_at, health_status, health_checked_at, health_due_at
            FROM enterprise, generate_series(2, %s) copy WHERE id = ANY ('{%s}');
            ANALYZE enterprise;
            """;

    private FleetTokensRow() {}

    static void run(Bench bench, Service service) {
        List<String> originals = service.bound(ORIGINALS);
        List<String> fleet = copied(service, originals, bench.scaled(100_000 / ORIGINALS));
        double empty = service.liveHeapMegabytes();
        fill(service, fleet);

        int batch = fleet.size() / ROUNDS;
        List<String> one = Collections.nCopies(batch, fleet.get(0));
        IntFunction<Sample> spread =
                round -> service.caller().tokens(fleet.subList(round * batch, (round + 1) * batch));
        IntFunction<Sample> single = round -> service.caller().tokens(one);
        int callsBefore = service.callsFor(originals);
        Sample.inTurns(ROUNDS, spread, single);
        Sample.Pair rates = bench.measure(service, () -> Sample.inTurns(ROUNDS, spread, single));
        int calls = service.callsFor(originals) - callsBefore;
        double full = service.liveHeapMegabytes();

        bench.result(
                "cached tokens spread over %s enterprises, over the same for one, with a heap of %s MiB"
                        .formatted(fleet.size(), TokensRow.CHART_HEAP_MEGABYTES),
                Figure.ratioOfRates(rates.first(), rates.second()),
                Target.atLeast(0.5));
        bench.result("calls to Google for those", Figure.of("%d", calls), Target.ZERO);
        bench.result(
                "live heap with those tokens",
                Figure.of("%.0f MB, or %.0f bytes for each", full, (full - empty) * 1e6 / fleet.size()),
                Target.NONE);
    }

    /** The ids of all, in no order. */
    private static List<String> copied(Service service, List<String> originals, int times) {
        service.database().sql(COPY.formatted(times, String.join(",", originals)));
        List<String> ids = new ArrayList<>(originals);
        service.database()
                .sql("SELECT id FROM enterprise WHERE id LIKE '%-%'")
                .forEach(row -> ids.add((String) row.get("id")));
        Collections.shuffle(ids, new Random(1));
        return ids;
    }

    // A fast machine reaches the limit on accesses, and is then refused for the rest of that second.
    private static void fill(Service service, List<String> fleet) {
        for (List<String> some : Lists.partition(fleet, 1_000)) {
            Patiently.until(() -> service.caller().refusalsOf(some) == 0);
        }
    }
}
