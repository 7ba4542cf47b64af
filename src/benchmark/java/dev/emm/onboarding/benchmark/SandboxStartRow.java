package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Checkout;
import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.load.Tool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** From {@code ./mvnw spring-boot:run} in a fresh clone until the sandbox has bound its example. */
final class SandboxStartRow {

    private static final String ANY_PORTS = "-Dspring-boot.run.arguments=--server.port=0 --management.server.port=0"
            + " --sandbox.port=0 --sandbox.grpc-port=0 --sandbox.issuer-port=0";

    private SandboxStartRow() {}

    static void run(Bench bench) {
        Both<Sample> times = new Both<>("HEAD", bench.release().commit())
                .inTurns(bench.scaled(3), commit -> timeToBound(bench, commit));
        bench.result("`./mvnw spring-boot:run` to `BOUND` in a fresh clone", times, Figure::seconds, Target.NONE);
    }

    private static Sample timeToBound(Bench bench, String commit) {
        String name = "-" + commit;
        Checkout clone = Checkout.of(commit, bench.file(name));
        clone.run("dependency:resolve", "spring-boot:help");
        Path log = bench.file(name + "-run.log");
        Process maven = Children.start(clone.maven("--offline", "spring-boot:run", ANY_PORTS)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile()));
        try {
            Sample time = Sample.of(() -> Tool.within(Duration.ofMinutes(10), () -> !maven.isAlive() || isBound(log)));
            if (!isBound(log)) {
                throw new IllegalStateException("The sandbox bound nothing. See " + log);
            }
            return time;
        } finally {
            stop(maven);
        }
    }

    private static boolean isBound(Path log) {
        try {
            return Files.readString(log).contains("201 BOUND");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    // With SIGTERM, so that the sandbox stops its PostgreSQL and deletes the data.
    private static void stop(Process maven) {
        List<ProcessHandle> sandboxes = maven.children().toList();
        sandboxes.forEach(ProcessHandle::destroy);
        sandboxes.forEach(it -> it.onExit().orTimeout(2, TimeUnit.MINUTES).join());
        maven.destroy();
    }
}
