package dev.emm.onboarding.cli.fleet;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A folder of files, each named for its enterprise up to the first dot. */
record KeyFolder(Path folder, List<String> names) implements FleetSource {

    private static final Pattern LEFT_BY_THE_SYSTEM =
            Pattern.compile("(?i)\\..*|thumbs\\.db|desktop\\.ini|__MACOSX|lost\\+found");

    static KeyFolder at(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return new KeyFolder(
                    folder,
                    files.map(file -> file.getFileName().toString())
                            .filter(LEFT_BY_THE_SYSTEM.asMatchPredicate().negate())
                            .sorted()
                            .toList());
        }
    }

    @Override
    public long size() {
        return names.size();
    }

    @Override
    public Stream<FleetEntry> entries() {
        return names.stream()
                .map(name -> FleetEntry.of(
                        name, name.split("\\.", 2)[0], null, () -> FleetEntry.readFile(folder.resolve(name))));
    }
}
