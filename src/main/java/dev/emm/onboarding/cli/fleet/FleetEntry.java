package dev.emm.onboarding.cli.fleet;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * One enterprise in a source. All of it but the key may be printed.
 *
 * @param place where the user finds it: a line, or a file's name
 * @param flaw why it cannot be sent
 */
record FleetEntry(
        String place,
        String id,
        @Nullable String accountEmail,
        KeySupplier key,
        @Nullable String flaw) {

    /** Reads the key when it is sent, or throws {@link NoKeyException}. An enterprise that is already in needs none. */
    interface KeySupplier {
        byte[] read();
    }

    /** Its message is for the user, and quotes neither a cell nor a path. */
    static final class NoKeyException extends RuntimeException {
        NoKeyException(String message) {
            super(message, null, false, false);
        }
    }

    private static final int MAX_KEY_BYTES = 64 * 1024;

    static FleetEntry flawed(String place, String flaw) {
        return new FleetEntry(place, "", null, () -> new byte[0], flaw);
    }

    static byte[] readFile(Path file) {
        var unreadable = new NoKeyException("The key file is missing, is a folder, or may not be read.");
        if (!Files.isRegularFile(file)) {
            throw unreadable;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return ofKeySize(in.readNBytes(MAX_KEY_BYTES + 1));
        } catch (IOException namesThePath) {
            throw unreadable;
        }
    }

    static byte[] ofKeySize(byte[] key) {
        if (key.length == 0) {
            throw new NoKeyException("The key file is empty. The export that made it may have failed.");
        }
        if (key.length > MAX_KEY_BYTES) {
            throw new NoKeyException("The key file is larger than 64 KiB, so it is not one key.");
        }
        return key;
    }

    @Override
    public String toString() {
        return id.isEmpty() ? place : "%s (%s)".formatted(id, place);
    }
}
