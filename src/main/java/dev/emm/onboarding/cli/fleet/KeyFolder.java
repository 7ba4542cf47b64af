package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.table.CellShapes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A folder of files, each named for its enterprise up to the first dot. */
record KeyFolder(Path folder, List<String> names) implements FleetSource {

    private static final Pattern SYSTEM_FILE = Pattern.compile("(?is)(?:eh)?thumbs\\.db|desktop\\.ini|__MACOSX|icon\\r"
            + "|lost\\+found|\\$RECYCLE\\.BIN|System Volume Information|@eaDir|#recycle|~\\$.*|.*Zone\\.Identifier"
            + "|\\._.*|\\..*\\.(?:sw.|crc)|_SUCCESS");
    private static final Pattern DOCUMENTATION = Pattern.compile(
            "(?i)(?:readme|licen[cs]e|manifest|checksums?|(?:md5|sha\\d+)sums?)(?:\\.\\w+)?|.*\\.(?:md5|sha\\d+)");
    private static final Pattern BACKUP = Pattern.compile("(?i)(?:~|\\.bak|\\.orig)$");

    static KeyFolder at(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            List<String> names = files.filter(file -> !isIgnored(file))
                    .map(file -> file.getFileName().toString())
                    .sorted()
                    .toList();
            if (names.isEmpty()) {
                throw new CommandException(folder + " lists no enterprise. The export that made it may have failed.");
            }
            return new KeyFolder(folder, names);
        }
    }

    @Override
    public long size() {
        return names.size();
    }

    @Override
    public Stream<FleetEntry> entries() {
        return IntStream.range(0, names.size()).mapToObj(this::entry);
    }

    private FleetEntry entry(int index) {
        String name = names.get(index);
        String place = CellShapes.mayBeShown(name) ? name : "file %s by the order of names".formatted(index + 1);
        return CellShapes.id(name.split("\\.", 2)[0])
                .map(id -> new FleetEntry(place, id, null, () -> FleetEntry.readFile(folder.resolve(name)), null))
                .orElseGet(() -> FleetEntry.flawed(place, "The name must be an enterprise id, as in LC04ebru7b.json."));
    }

    /** A hidden file that is named for an enterprise may stand for its key, as when iCloud has not fetched that yet. */
    private static boolean isIgnored(Path file) {
        String name = file.getFileName().toString();
        try {
            Path original = file.resolveSibling(BACKUP.matcher(name).replaceFirst(""));
            return SYSTEM_FILE.matcher(name).matches()
                    || (name.startsWith(".") && !CellShapes.namesEnterprise(name))
                    || (DOCUMENTATION.matcher(name).matches() && holdsNoKey(file))
                    || (!original.equals(file) && Files.mismatch(file, original) < 0);
        } catch (IOException | InvalidPathException cannotTell) {
            return false;
        }
    }

    private static boolean holdsNoKey(Path file) throws IOException {
        try (Stream<String> lines = Files.lines(file)) {
            return lines.noneMatch(line -> line.contains("PRIVATE KEY"));
        } catch (UncheckedIOException notText) {
            return false;
        }
    }
}
