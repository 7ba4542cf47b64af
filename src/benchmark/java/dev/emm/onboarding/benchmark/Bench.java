package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What one side of one row has to work with. Its files are named after it. */
record Bench(String row, Rig rig, Google google, boolean isRelease) {

    /** The one setting that the rows without a quota change. */
    static final Map<String, String> NO_QUOTA = Map.of("emm.secrets.writes-per-minute", "6000000");

    /** How many onboardings it takes for the JIT to have compiled most of their path. */
    static final int WARM_UP = 2_000;

    /** This bench, and one like it for the release. */
    Both<Bench> sides() {
        return new Both<>(this, new Bench(row + "-released", rig, google, true));
    }

    /** This row's bench for a service that several rows share. */
    Bench sideOf(Service service) {
        return service.bench().isRelease() ? sides().released() : this;
    }

    /** The same side with a Google of its own, and so with a quota of its own. */
    Bench apart() {
        return new Bench(row, rig, GoogleProcess.start(file("-google"), GoogleProcess.QUICK_COMPILER), isRelease);
    }

    ProductionJar jar() {
        return isRelease ? rig.release().jar(() -> settings(newDatabase(), Map.of())) : rig.jar();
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
        // Many databases share one simulator, and only one of them can claim a prefix.
        settings.put("emm.secrets.prefix", "emm" + database.jdbcUrl().hashCode() + "-");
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

    Service service(ReplicaProcess starting, Postgres database) {
        return new Service(starting.awaitReady(), database, callerOf(starting), this);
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
            command(service, "JFR.start", "name=" + row, "settings=profile");
        }
        T result = measurement.get();
        if (rig.profiles()) {
            command(service, "JFR.stop", "name=" + row, "filename=" + file(".jfr"));
        }
        return result;
    }

    <T> void result(String measure, Both<T> sides, Function<T, Figure> figure, Target target) {
        Both<Figure> figures = sides.map(figure);
        Figure current = figures.current();
        Tool.say(report().row(
                        measure,
                        current.text(),
                        figures.released().text(),
                        target.text(),
                        target.verdictOn(current.value())));
    }

    /** A figure that the release cannot give. */
    void result(String measure, Figure figure, Target target) {
        result(measure, new Both<>(figure, Figure.NOT_MEASURED), Function.identity(), target);
    }

    /** Every enterprise in the service's database must come to be bound, with no promise broken. */
    void checkPromises(Service service) {
        service.awaitRest();
        report().fail(google.broken(service.database().jdbcUrl()));
        report().fail(service.database().sql("SELECT id, state FROM enterprise WHERE state <> 'BOUND'").stream()
                .map(unbound -> "not bound: " + unbound)
                .toList());
    }

    /** Runs one of {@code jcmd}'s commands on the service. */
    void command(Service service, String... words) {
        String pid = Long.toString(service.replica().process().pid());
        Children.run(
                Stream.concat(Stream.of(jar().tool("jcmd"), pid), Stream.of(words))
                        .toList(),
                file("-jcmd.log"));
    }
}
