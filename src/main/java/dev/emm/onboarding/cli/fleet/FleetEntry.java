package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.core.text.InputSanitizer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One enterprise in a source.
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

    /** Read only when it is sent. An exception's message is for the user. */
    interface KeySupplier {
        byte[] read() throws IOException;
    }

    private static final Pattern ID = Pattern.compile("[\\w-]{1,128}");
    private static final int MAX_KEY_BYTES = 64 * 1024;
    // Google's ids have ten characters or so. Something much longer may be a line of a key that slipped a column.
    private static final int LONGEST_SHOWN_ID = 32;

    static FleetEntry of(String place, String typedId, @Nullable String accountEmail, KeySupplier key) {
        String id = InputSanitizer.strip(typedId).replaceFirst("^enterprises/", "");
        return ID.matcher(id).matches()
                ? new FleetEntry(place, id, accountEmail, key, null)
                : flawed(place, "The enterprise id is missing, or has more than letters, digits, - and _.");
    }

    static FleetEntry flawed(String place, String flaw) {
        return new FleetEntry(place, "", null, () -> new byte[0], flaw);
    }

    static byte[] readFile(Path file) throws IOException {
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            throw new IOException("The key file is missing, is a folder, or may not be read.");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] key = in.readNBytes(MAX_KEY_BYTES + 1);
            if (key.length > MAX_KEY_BYTES) {
                throw new IOException("The file is larger than 64 KiB, so it is not one key.");
            }
            return key;
        }
    }

    @Override
    public String toString() {
        return id.isEmpty() || id.length() > LONGEST_SHOWN_ID ? place : "%s (%s)".formatted(id, place);
    }
}
