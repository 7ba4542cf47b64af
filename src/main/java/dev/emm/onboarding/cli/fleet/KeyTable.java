package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.cli.fleet.FleetEntry.NoKeyException;
import dev.emm.onboarding.cli.table.EnterpriseTable;
import dev.emm.onboarding.cli.table.TableRow;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** A table whose rows hold their keys, or name files beside it. */
record KeyTable(Path file, EnterpriseTable table) implements FleetSource {

    private static final int LONGEST_PATH = 1024;

    @Override
    public long size() {
        return table.size();
    }

    @Override
    public Optional<String> warning() {
        return table.warning();
    }

    @Override
    public Stream<FleetEntry> entries() throws IOException {
        return table.rows().map(row -> new FleetEntry(row.place(), row.id(), row.accountEmail(), key(row), row.flaw()));
    }

    // Many entries are in flight at once, so each keeps only its key, and not its whole row.
    private FleetEntry.KeySupplier key(TableRow row) {
        String cell = row.key().reveal();
        try {
            if (!cell.isEmpty()) {
                byte[] key = FleetEntry.ofKeySize(cell.getBytes(UTF_8));
                return () -> key;
            }
            Path keyFile = path(row.keyFile().reveal());
            return () -> FleetEntry.readFile(keyFile);
        } catch (NoKeyException e) {
            return () -> {
                throw e;
            };
        }
    }

    private Path path(String cell) {
        if (cell.isEmpty()) {
            throw new NoKeyException("The row has no key.");
        }
        var noPath =
                new NoKeyException("The column \"key file\" does not hold a path. A key itself goes into \"key\".");
        if (cell.length() > LONGEST_PATH) {
            throw noPath;
        }
        try {
            return file.resolveSibling(cell.replace('\\', '/'));
        } catch (InvalidPathException quotesTheCell) {
            throw noPath;
        }
    }
}
