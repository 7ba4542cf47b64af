package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Children;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A fresh clone of this repository at one commit. */
record Checkout(Path folder, Path log) {

    static Checkout of(String commit, Path folder) throws IOException {
        FileSystemUtils.deleteRecursively(folder);
        Files.createDirectories(folder);
        Path log = folder.resolveSibling(folder.getFileName() + ".log");
        Children.run(List.of("git", "clone", "--quiet", "--shared", "--no-checkout", ".", folder.toString()), log);
        Children.run(List.of("git", "-C", folder.toString(), "checkout", "--quiet", "--detach", commit), log);
        return new Checkout(folder, log);
    }

    void run(String... mavenArguments) {
        Children.run(maven(mavenArguments), log);
    }

    ProcessBuilder maven(String... arguments) {
        List<String> command = Stream.concat(Stream.of("./mvnw", "--batch-mode"), Stream.of(arguments))
                .toList();
        return new ProcessBuilder(command).directory(folder.toFile());
    }
}
