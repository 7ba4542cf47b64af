package dev.emm.onboarding.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.cli.recover.RecoverCommand;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.recovery.EnterpriseRecovery;
import dev.emm.onboarding.recovery.RecoveryTarget;
import dev.emm.onboarding.recovery.Settlement;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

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

    /** What the command does for one enterprise, by the beans of a replica that runs. Others are left alone. */
    public static Settlement one(World world, String id) {
        return world.replica()
                .bean(EnterpriseRecovery.class)
                .settle(new RecoveryTarget(new EnterpriseId(id), null, false), EnterpriseRecovery.Mode.REAL)
                .retryWhen(Retry.fixedDelay(8, Duration.ofMillis(500))
                        .filter(ProblemException::isUnavailable)
                        .onRetryExhaustedThrow((retry, last) -> last.failure()))
                .onErrorResume(ProblemException.class, error -> Mono.just(Settlement.needsAPerson(error.getMessage())))
                .block();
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
