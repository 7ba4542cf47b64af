package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.ProductionJar;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The size of each jar, in MB of a million bytes. */
final class JarSizeRow {

    private JarSizeRow() {}

    static void run(Bench bench) throws IOException {
        var folders = new Both<>(Path.of("target"), bench.release().jars());
        bench.result("the production jar", folders, it -> size(it.resolve(ProductionJar.NAME)), Target.atMost(85));
        bench.result(
                "the sandbox jar", folders, it -> size(it.resolve("emm-onboarding-sandbox.jar")), Target.atMost(230));
    }

    private static Figure size(Path jar) {
        try {
            return Figure.of("%.1f MB", Files.size(jar) / 1e6);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
