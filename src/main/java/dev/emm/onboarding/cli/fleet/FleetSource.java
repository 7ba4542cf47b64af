package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.table.ColumnNames;
import dev.emm.onboarding.cli.table.EnterpriseTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** Where a fleet's keys are. They are read one at a time. */
interface FleetSource {

    long size();

    /** The caller closes the stream. */
    Stream<FleetEntry> entries() throws IOException;

    /** A sentence for the user, if the source itself suggests that entries are missing. */
    default Optional<String> warning() {
        return Optional.empty();
    }

    static FleetSource at(Path path, ColumnNames names) throws IOException {
        if (!Files.isDirectory(path) && !Files.isRegularFile(path)) {
            throw new CommandException("SOURCE must be a folder or a file that exists. It cannot be a pipe.");
        }
        return Files.isDirectory(path) ? KeyFolder.at(path) : new KeyTable(path, EnterpriseTable.ofKeys(path, names));
    }
}
