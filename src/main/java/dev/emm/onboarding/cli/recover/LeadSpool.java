package dev.emm.onboarding.cli.recover;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.recovery.RecoveryTarget;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/**
 * Gathers leads from several sources, and gives each enterprise once. They wait in temporary files, split by a hash of
 * the id, so that only a small share of the fleet is in memory at a time.
 */
final class LeadSpool implements AutoCloseable {

    private static final int FILES = 128;

    private final Path folder = Files.createTempDirectory("emm-recover");
    private final List<BufferedWriter> writers = new ArrayList<>();

    LeadSpool() throws IOException {
        for (int file = 0; file < FILES; file++) {
            writers.add(Files.newBufferedWriter(path(file)));
        }
    }

    /** Neither an id nor a checked address can hold a space. */
    void add(RecoveryTarget target) {
        try {
            writers.get(Math.floorMod(target.id().hashCode(), FILES))
                    .write(target.id() + " " + target.listed() + " " + requireNonNullElse(target.account(), "") + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** It may be called again, and reads the files anew each time. */
    Flux<RecoveryTarget> leads() {
        return Flux.range(0, FILES).concatMapIterable(this::read, 1).subscribeOn(Schedulers.boundedElastic());
    }

    @Override
    public void close() throws IOException {
        for (BufferedWriter writer : writers) {
            writer.close();
        }
        FileSystemUtils.deleteRecursively(folder);
    }

    private Collection<RecoveryTarget> read(int file) {
        try {
            writers.get(file).flush();
            try (Stream<String> lines = Files.lines(path(file))) {
                return lines.map(line -> line.split(" ", -1))
                        .map(cells -> new RecoveryTarget(
                                new EnterpriseId(cells[0]),
                                cells[2].isEmpty() ? null : cells[2],
                                Boolean.parseBoolean(cells[1])))
                        .collect(Collectors.toMap(RecoveryTarget::id, Function.identity(), RecoveryTarget::and))
                        .values();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Path path(int file) {
        return folder.resolve(Integer.toString(file));
    }
}
