package dev.emm.onboarding;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CommandsTest {

    @Test
    void withNoCommandTheJarServes() {
        assertThat(Commands.areNamedIn()).isFalse();
        assertThat(Commands.areNamedIn("--server.port=0", "--debug", "")).isFalse();
    }

    @Test
    void aMisspeltCommandStartsNoServer() {
        assertThat(Commands.areNamedIn("import-flet")).isTrue();
        assertThat(Commands.execute("import-flet")).isEqualTo(2);
    }

    @Test
    void aCommandMayStandAfterItsOptions() {
        assertThat(Commands.execute("--dry-run", "--help", "import-fleet")).isZero();
    }
}
