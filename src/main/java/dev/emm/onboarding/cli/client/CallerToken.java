package dev.emm.onboarding.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.Encodings;
import dev.emm.onboarding.core.text.InputSanitizer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The caller's bearer token. It can expire during a long run, so its file is read again after a refusal. */
final class CallerToken {

    private final @Nullable Path file;
    private volatile String header;

    CallerToken(@Nullable Path file, @Nullable String variable) {
        this.file = file;
        this.header = (file == null ? Optional.ofNullable(variable) : read(file))
                .flatMap(CallerToken::asHeader)
                .orElseThrow(
                        () -> new CommandException(
                                file == null
                                        ? "Put your bearer token in EMM_TOKEN, or name its file with --token-file."
                                        : "--token-file must name a readable file that holds a bearer token and nothing else."));
    }

    String header() {
        return header;
    }

    /** Whether there is now another token than the one that was refused. */
    boolean renewAfter(String refused) {
        if (file != null) {
            read(file).flatMap(CallerToken::asHeader).ifPresent(renewed -> header = renewed);
        }
        return !header.equals(refused);
    }

    private static Optional<String> read(Path file) {
        try {
            return Encodings.decode(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private static Optional<String> asHeader(String pasted) {
        return Optional.of(InputSanitizer.strip(pasted).replaceFirst("(?i)^Bearer +", ""))
                .filter(token -> token.matches("[\\w.~+/=-]+"))
                .map(token -> "Bearer " + token);
    }
}
