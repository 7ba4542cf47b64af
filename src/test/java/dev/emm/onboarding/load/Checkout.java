package dev.emm.onboarding.load;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A fresh clone of this repository at one commit. */
public record Checkout(Path folder, Path log) {

    public static Checkout of(String commit, Path folder) {
        try {
            FileSystemUtils.deleteRecursively(folder);
            Files.createDirectories(folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Path log = folder.resolveSibling(folder.getFileName() + ".log");
        Children.run(List.of("git", "clone", "--quiet", "--shared", "--no-checkout", ".", folder.toString()), log);
        Children.run(List.of("git", "-C", folder.toString(), "checkout", "--quiet", "--detach", commit), log);
        return new Checkout(folder, log);
    }

    /** The folder with that commit's two jars. Its own build makes them, without lint, and they are then kept. */
    public static Path jarsOf(String commit) {
        Path source = Path.of("target", "released", commit, "source").toAbsolutePath();
        Path built = source.resolveSibling("built");
        try {
            if (!Files.exists(built)) {
                of(commit, source).run("-Prun", "-Dspotless.check.skip", "package");
                Files.createFile(built);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return source.resolve("target").resolve("run");
    }

    public void run(String... mavenArguments) {
        Children.run(maven(mavenArguments), log);
    }

    public ProcessBuilder maven(String... arguments) {
        List<String> command = Stream.concat(Stream.of("./mvnw", "--batch-mode"), Stream.of(arguments))
                .toList();
        return new ProcessBuilder(command).directory(folder.toFile());
    }
}
