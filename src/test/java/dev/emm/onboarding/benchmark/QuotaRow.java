package dev.emm.onboarding.benchmark;

import java.io.IOException;
import java.util.Locale;
import java.util.Map;

/** A burst against Secret Manager's write quota, and the memory that it leaves. Every setting has its default. */
final class QuotaRow {

    private QuotaRow() {}

    static void run(Bench bench) throws IOException {
        try (Service service = bench.start(Map.of())) {
            Burst burst = Burst.against(service, bench.scaled(1_000), bench);
            double resident = service.residentMegabytes();

            bench.result(
                    String.format(Locale.ROOT, "a burst of %,d under the write quota", burst.size()),
                    burst.rate(),
                    "95% or more of 300 a minute",
                    burst.share() >= 0.95);
            burst.reportLosses(bench, "writes refused, and keys wasted");
            bench.result(
                    "resident memory after the burst",
                    String.format(Locale.ROOT, "%.0f MB", resident),
                    "350 MB or less",
                    resident <= 350);
            bench.checkPromises(service);
        }
    }
}
