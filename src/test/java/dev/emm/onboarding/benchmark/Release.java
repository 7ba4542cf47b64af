package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Options;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.load.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The release that this build is compared with. Its jars are built when a row first needs them, and then kept. */
final class Release {

    private final Options options;
    private final String commit;
    private final Path home;
    private final Path givenJars;

    Release(Options options) {
        this.options = options;
        this.commit = options.parse("released", "a commit or a tag", text -> text.matches("\\w[\\w.-]*") ? text : null);
        this.home = Path.of("target", "released", commit).toAbsolutePath();
        this.givenJars = options.text("released-jars").isEmpty()
                ? null
                : options.parse("released-jars", "a folder that holds " + ProductionJar.NAME, text -> {
                    Path folder = Path.of(text).toAbsolutePath();
                    return Files.exists(folder.resolve(ProductionJar.NAME)) ? folder : null;
                });
    }

    String commit() {
        return commit;
    }

    /** The folder that holds both jars. */
    synchronized Path jars() throws IOException {
        if (givenJars != null) {
            return givenJars;
        }
        Path source = home.resolve("source");
        Path built = home.resolve("built");
        if (!Files.exists(built)) {
            Tool.say("Building the release " + commit);
            Checkout.of(commit, source).run("-Dmaven.test.skip", "-Dspotless.check.skip", "package");
            Files.createFile(built);
        }
        return source.resolve("target");
    }

    /** The production jar, ready to start with the same JVM and options as this build's. */
    synchronized ProductionJar jar(Map<String, String> settings) throws IOException {
        var jar = new ProductionJar(options, jars().resolve(ProductionJar.NAME), home.resolve("image"));
        jar.prepare(settings);
        return jar;
    }
}
