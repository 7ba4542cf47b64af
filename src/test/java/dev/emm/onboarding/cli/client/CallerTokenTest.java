package dev.emm.onboarding.cli.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CallerTokenTest {

    @Test
    void aRenewedTokenIsTakenFromItsFile(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("token"), "first\n");
        var caller = new CallerToken(file, null);
        String first = caller.header();
        assertThat(caller.renewAfter(first)).isFalse();

        Files.writeString(file, "Bearer second\r\n");

        assertThat(caller.renewAfter(first)).isTrue();
        assertThat(caller.header()).isEqualTo("Bearer second");
    }
}
