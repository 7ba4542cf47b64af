package dev.emm.onboarding.cli.trial;

import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.Retry;
import dev.emm.onboarding.cli.client.ServiceOptions;
import dev.emm.onboarding.core.text.SecretText;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "trial",
        description = {
            "Shows whether Google behaves as the service assumes. It enrols a spare domain with the token in"
                    + " EMM_ENROLLMENT_TOKEN, binds an account, rotates its key, and unenrols the domain again.",
            "The findings go to standard output, and hold no secret. The progress goes to standard error."
        },
        sortOptions = false,
        footer = ServiceOptions.PROXY_HELP,
        exitCodeOnExecutionException = ExitCode.USAGE,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {"0:Google behaves as the service assumes", "1:it does not", "2:the trial cannot run"})
@SuppressWarnings("NullAway.Init") // Picocli sets the fields.
public final class TrialCommand implements Callable<Integer> {

    @Spec
    CommandSpec spec;

    @Mixin
    ServiceOptions service;

    @Option(
            names = "--domain",
            required = true,
            paramLabel = "DOMAIN",
            description = "A domain that you can afford to lose, and of which the service has no enterprise.")
    String domain;

    @Option(
            names = "--patience",
            paramLabel = "SECONDS",
            description = "How long each step is waited for (${DEFAULT-VALUE}).")
    int patienceSeconds = 900;

    private final Map<String, String> environment;

    public TrialCommand() {
        this(System.getenv());
    }

    TrialCommand(Map<String, String> environment) {
        this.environment = environment;
    }

    @Override
    public Integer call() throws InterruptedException {
        var report =
                new TrialReport(spec.commandLine().getOut(), spec.commandLine().getErr());
        Duration patience = Duration.ofSeconds(patienceSeconds);
        try {
            EnterpriseApi api = service.connect(environment, "read, write, token and admin", patience, report::note);
            var steps = new TrialSteps(api, new Retry(patience), report);
            String id = new TrialEnrollment(api, steps).enroll(domain, enrollmentToken());
            report.note(
                    "Enrolled %s. If the trial stops early, offboard it with DELETE /enterprises/%1$s.".formatted(id));
            new GoogleTrial(api, steps, report, id).run();
            report.conclude();
            return report.isAsAssumed() ? ExitCode.OK : ExitCode.SOFTWARE;
        } catch (CommandException e) {
            report.note("The trial cannot go on. " + e.getMessage());
            return report.isAsAssumed() ? ExitCode.USAGE : ExitCode.SOFTWARE;
        }
    }

    private SecretText enrollmentToken() {
        String token = environment.getOrDefault("EMM_ENROLLMENT_TOKEN", "");
        if (token.isBlank()) {
            throw new CommandException("Put the domain's enrolment token in EMM_ENROLLMENT_TOKEN.");
        }
        return new SecretText(token);
    }
}
