package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Checkout;
import dev.emm.onboarding.load.Options;
import dev.emm.onboarding.load.ProductionJar;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Supplier;

/** The release that this build is compared with. Its jars are built when a row first needs them, and then kept. */
final class Release {

    private final Options options;
    private final String commit;
    private final Path home;
    private final Path givenJars;
    private ProductionJar jar;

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
    Path jars() {
        return givenJars == null ? Checkout.jarsOf(commit) : givenJars;
    }

    /** The production jar, ready to start with the same JVM and options as this build's. */
    synchronized ProductionJar jar(Supplier<Map<String, String>> settings) {
        if (jar == null) {
            try {
                var unpacked = new ProductionJar(options, jars().resolve(ProductionJar.NAME), home.resolve("image"));
                unpacked.prepare(settings.get());
                jar = unpacked;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return jar;
    }
}
