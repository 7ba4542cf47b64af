package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.ProductionJar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** The size of each jar, in MB of a million bytes. */
final class JarSizeRow {

    private JarSizeRow() {}

    static void run(Bench bench) throws IOException {
        report(bench, "the production jar", ProductionJar.NAME, 85);
        report(bench, "the sandbox jar", "emm-onboarding-sandbox.jar", 230);
    }

    private static void report(Bench bench, String measure, String file, int target) throws IOException {
        double size = Files.size(Path.of("target", file)) / 1e6;
        double released = Files.size(bench.release().jars().resolve(file)) / 1e6;
        bench.result(
                measure + ", and the release's",
                String.format(Locale.ROOT, "%.1f and %.1f MB", size, released),
                target + " MB or less",
                size <= target);
    }
}
