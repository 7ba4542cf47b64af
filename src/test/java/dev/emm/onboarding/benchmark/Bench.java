package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** What one row has to work with. Its files are named after it. */
record Bench(String row, Rig rig, Google google) {

    /** The one setting that the rows without a quota change. */
    static final Map<String, String> NO_QUOTA = Map.of("emm.secrets.writes-per-minute", "6000000");

    /** How many onboardings it takes for the JIT to have compiled most of their path. */
    static final int WARM_UP = 2_000;

    ProductionJar jar() {
        return rig.jar();
    }

    Release release() {
        return rig.release();
    }

    Report report() {
        return rig.report();
    }

    int scaled(int count) {
        return (int) Math.max(2, Math.round(count * rig.scale()));
    }

    Postgres newDatabase() {
        return Postgres.of(rig.postgres().newDatabase());
    }

    /** Addresses and credentials, and then the given settings. All else has the service's defaults. */
    Map<String, String> settings(Postgres database, Map<String, String> overrides) {
        Map<String, String> settings = new TreeMap<>(google.settings());
        settings.putAll(database.settings());
        settings.put("server.address", "127.0.0.1");
        settings.put("management.server.address", "127.0.0.1");
        settings.putAll(overrides);
        return settings;
    }

    Service start(Map<String, String> overrides) {
        return start(newDatabase(), overrides);
    }

    Service start(Postgres database, Map<String, String> overrides) {
        return service(jar().start(settings(database, overrides), file(".log")), database);
    }

    Service startReleased(Postgres database, Map<String, String> overrides) throws IOException {
        Map<String, String> settings = settings(database, overrides);
        return service(release().jar(settings).start(settings, file("-released.log")), database);
    }

    Service service(ReplicaProcess starting, Postgres database) {
        return new Service(starting.awaitReady(), database, callerOf(starting), google);
    }

    Caller callerOf(ReplicaProcess server) {
        return new Caller(server.api(null).url(), google.callerToken());
    }

    Path file(String suffix) {
        return rig.folder().resolve(row + suffix);
    }

    /** Runs the part of a row that counts, under JFR if that was asked for. */
    <T> T measure(Service service, Supplier<T> measurement) {

        Tool.say("Measuring " + row);
        if (rig.profiles()) {
            command(service, "JFR.start", "settings=profile");
        }
        T result = measurement.get();
        if (rig.profiles()) {
            command(service, "JFR.stop", "filename=" + file(".jfr"));
        }
        return result;
    }

    void result(String measure, String figure, String target, boolean met) {
        Tool.say(report().row(measure, figure, target, met ? "met" : "**missed**"));
    }

    /** A figure that has no target, and explains one that has. */
    void aside(String measure, String figure) {
        Tool.say(report().row(measure, figure, "", ""));
    }

    /** Every enterprise in the service's database must come to be bound, with no promise broken. */
    void checkPromises(Service service) {
        service.awaitRest();
        report().fail(google.broken(service.database().jdbcUrl()));
        report().fail(service.database().sql("SELECT id, state FROM enterprise WHERE state <> 'BOUND'").stream()
                .map(unbound -> "not bound: " + unbound)
                .toList());
    }

    private void command(Service service, String action, String option) {
        String pid = Long.toString(service.replica().process().pid());
        Children.run(List.of(jar().tool("jcmd"), pid, action, "name=" + row, option), file("-jcmd.log"));
    }
}
