package dev.emm.onboarding.cli.fleet;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Where a fleet's keys are. They are read one at a time. */
interface FleetSource {

    long size();

    /** The caller closes the stream. */
    Stream<FleetEntry> entries() throws IOException;

    static FleetSource at(Path path) throws IOException {
        if (!Files.isDirectory(path) && !Files.isRegularFile(path)) {
            throw new FleetException("SOURCE must be a folder or a CSV file that exists. It cannot be a pipe.");
        }
        FleetSource source = Files.isDirectory(path) ? KeyFolder.at(path) : KeyTable.at(path);
        if (source.size() == 0) {
            throw new FleetException(path + " lists no enterprise. The export that made it may have failed.");
        }
        return source;
    }
}
