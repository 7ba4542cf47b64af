package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Options;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.Postgres;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Measures the production jar against its targets and beside the release, on Linux. Every service is warmed up, and
 * ends with a check of the promises. A missed target is reported; only a broken promise or a wrong answer fails the run.
 */
public final class Benchmark {

    private interface Job {
        void run(Bench bench) throws Exception;
    }

    private interface PairJob {
        void run(Bench bench, Both<Service> pair) throws Exception;
    }

    private record Row<J>(String name, J job) {}

    /** It leaves one process idle for minutes and the other warm, so no row follows it. */
    private static final List<Row<PairJob>> ON_A_WAITING_PAIR = List.of(new Row<>("waiting", WaitingRow::run));

    private static final List<Row<PairJob>> ON_ONE_PAIR = List.of(
            new Row<>("throughput", ThroughputRow::run),
            new Row<>("latency", LatencyRow::run),
            new Row<>("enrolment", EnrollmentRow::run),
            new Row<>("rotation", RotationRow::run));

    private static final List<Row<PairJob>> ON_ONE_TOKEN_PAIR = List.of(
            new Row<>("tokens", TokensRow::run),
            new Row<>("broken-tokens", BrokenTokensRow::run),
            new Row<>("fleet-tokens", (bench, pair) -> FleetTokensRow.run(bench, pair.current())));

    private static final List<Row<Job>> ALONE = List.of(
            new Row<>("quota", QuotaRow::onOneReplica),
            new Row<>("shared-quota", QuotaRow::onTwoReplicas),
            new Row<>("slow-key", SlowKeyRow::run),
            new Row<>("incident", IncidentRow::run),
            new Row<>("recover", RecoverRow::run),
            new Row<>("webhook", WebhookRow::run),
            new Row<>("start", StartRow::run),
            new Row<>("sandbox-start", SandboxStartRow::run),
            new Row<>("jars", JarSizeRow::run),
            new Row<>("fleet", FleetRow::run));

    private final List<String> chosen;
    private final Rig rig;
    private final Google google;

    private Benchmark(Options options) throws IOException {
        List<String> all = Stream.of(ON_A_WAITING_PAIR, ON_ONE_PAIR, ON_ONE_TOKEN_PAIR, ALONE)
                .flatMap(rows -> rows.stream().map(Row::name))
                .toList();
        chosen = options.parse("rows", "all, or some of " + all, text -> {
            List<String> names = text.equals("all") ? all : options.list("rows", ",");
            return !names.isEmpty() && all.containsAll(names) ? names : null;
        });
        rig = Rig.of(options);
        google = GoogleProcess.start(rig.folder(), GoogleProcess.ALL_COMPILERS);
    }

    public static void main(String[] args) {
        Tool.run(() -> new Benchmark(new Options("benchmark")).run());
    }

    private boolean run() throws IOException {
        Instant start = Instant.now();
        Bench setUp = benchFor("set-up");
        Postgres database = setUp.newDatabase();
        rig.jar().prepare(setUp.settings(database, Map.of()));
        google.warmKeys(setUp.scaled(5_000));
        rig.report().noteMachine(rig.jar(), database);
        rig.report().note("The release is " + rig.release().commit() + ", run in the same way.");
        if (rig.scale() < 1 || rig.profiles()) {
            rig.report()
                    .note("**Not for the record**: the scale is %s, and JFR is %s."
                            .formatted(rig.scale(), rig.profiles() ? "on" : "off"));
        }

        Map<String, String> patient = new HashMap<>(Bench.NO_QUOTA);
        // On a slow machine the first slow keys would otherwise be given up before the last are minted.
        patient.put("emm.work.key-patience", "2h");
        PairJob checkPromises = (bench, pair) -> pair.forEach(bench::checkPromises);
        runOnOnePair("waiting-pair", chosenOf(ON_A_WAITING_PAIR), side -> side.start(patient), checkPromises);
        runOnOnePair("pair", chosenOf(ON_ONE_PAIR), side -> side.start(Bench.NO_QUOTA), checkPromises);
        // The first of these rows checks the promises itself, before the others break or copy enterprises.
        runOnOnePair("token-pair", chosenOf(ON_ONE_TOKEN_PAIR), TokensRow::start, (bench, pair) -> {});
        chosenOf(ALONE).forEach(row -> attempt(benchFor(row.name()), row.job()));

        // PostgreSQL has only seconds to stop in, too few to flush all that the rows wrote.
        database.sql("CHECKPOINT");
        rig.report().note("The run took %s s.".formatted(secondsSince(start)));
        return rig.report().publish(rig.folder());
    }

    /** These rows use one pair of processes in turn, so that one row's load is the next one's warm-up. */
    private void runOnOnePair(String name, List<Row<PairJob>> rows, Function<Bench, Service> start, PairJob end) {
        if (rows.isEmpty()) {
            return;
        }
        attempt(benchFor(name), bench -> {
            Both<Service> pair = bench.sides().map(start);
            try {
                rows.forEach(
                        row -> attempt(benchFor(row.name()), own -> row.job().run(own, pair)));
                end.run(bench, pair);
            } finally {
                pair.forEach(Service::close);
            }
        });
    }

    private <J> List<Row<J>> chosenOf(List<Row<J>> rows) {
        return rows.stream().filter(row -> chosen.contains(row.name())).toList();
    }

    private Bench benchFor(String row) {
        return new Bench(row, rig, google, false);
    }

    // One row's failure does not cost the others' figures.
    private static void attempt(Bench bench, Job job) {
        Instant start = Instant.now();
        Tool.say("Preparing " + bench.row());
        try {
            bench.google().setLatency(Duration.ZERO);
            bench.google().setWriteQuota(0);
            job.run(bench);
        } catch (Exception | AssertionError e) {
            LoggerFactory.getLogger(Benchmark.class).error("The row {} failed", bench.row(), e);
            bench.report().fail(List.of("The row " + bench.row() + " did not finish: " + e));
        }
        Tool.say("Finished %s in %s s".formatted(bench.row(), secondsSince(start)));
    }

    private static long secondsSince(Instant start) {
        return Duration.between(start, Instant.now()).toSeconds();
    }
}
