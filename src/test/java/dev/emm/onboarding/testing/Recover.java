package dev.emm.onboarding.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.cli.recover.RecoverCommand;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;

/** A run of the command {@code recover}, in this JVM. */
public record Recover(int status, String out, String err) {

    public static Recover run(Map<String, String> settings, String... options) {
        var out = new StringWriter();
        var err = new StringWriter();
        int status = new CommandLine(new RecoverCommand())
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(Stream.concat(Stream.of(options), Replica.arguments(settings).stream())
                        .toArray(String[]::new));
        return new Recover(status, out.toString(), err.toString());
    }

    public Recover exitsWith(int expected) {
        assertThat(status).as(this::toString).isEqualTo(expected);
        return this;
    }

    /** The line about this enterprise; empty if there is none. */
    public String about(Customer customer) {
        return out.lines().filter(line -> line.contains(customer.id() + ":")).collect(Collectors.joining("\n"));
    }
}
