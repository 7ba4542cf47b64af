package dev.emm.onboarding.cli.recover;

import dev.emm.onboarding.cli.check.FailureCauses;
import dev.emm.onboarding.cli.table.EnterpriseTable;
import dev.emm.onboarding.cli.table.TableException;
import dev.emm.onboarding.startup.DryStart;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.Unmatched;

@Command(
        name = "recover",
        description = {
            "Rebuilds the records from the secrets and the mirror, after a restore or a loss.",
            "Then it claims the secrets' prefix for this database, so that the replicas serve.",
            "Run it with the service's settings. Replicas may keep running. It can be stopped and run again."
        },
        sortOptions = false,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {"0:all is settled", "1:something needs a person", "2:it cannot run"},
        exitCodeOnExecutionException = ExitCode.USAGE)
@SuppressWarnings("NullAway.Init") // Picocli sets the fields.
public final class RecoverCommand implements Callable<Integer> {

    @Spec
    CommandSpec spec;

    @Option(names = "--dry-run", description = "Says what it would do, and changes nothing.")
    boolean dryRun;

    @Option(
            names = "--ids",
            paramLabel = "FILE",
            description =
                    "More enterprises to look at: a table with the column \"id\", and optionally \"account email\".")
    @Nullable
    Path ids;

    @Unmatched
    List<String> settings = new ArrayList<>();

    @Override
    public Integer call() {
        // Spring would take a misspelt --dry-run for a setting.
        settings.stream()
                .filter(it -> !it.matches("(?s)--[^=]+\\.[^=]+=.*"))
                .findFirst()
                .ifPresent(stray -> {
                    throw new ParameterException(
                            spec.commandLine(),
                            "Unknown argument: %s. A setting has the form --name=value."
                                    .formatted(stray.split("=", 2)[0]));
                });
        PrintWriter err = spec.commandLine().getErr();
        try {
            return run(ids == null ? null : EnterpriseTable.ofIds(ids), err);
        } catch (TableException e) {
            err.println(e.getMessage());
        } catch (IOException | UncheckedIOException e) {
            err.println("%s cannot be read (%s).".formatted(ids, e.getClass().getSimpleName()));
        } catch (RuntimeException e) {
            err.println("It cannot run. " + FailureCauses.describe(e) + " The command check tries each part.");
        }
        return ExitCode.USAGE;
    }

    private int run(@Nullable EnterpriseTable table, PrintWriter err) throws IOException {
        try (var start = new DryStart(settings, DryStart.NO_LOG);
                var report = new RecoveryReport(dryRun, spec.commandLine().getOut(), err)) {
            Optional<RuntimeException> refusal = start.validate().stream().findFirst();
            if (refusal.isPresent()) {
                throw refusal.get();
            }
            new FleetRecovery(start.context(), report, dryRun).run(table);
            return report.isAllSettled() ? ExitCode.OK : ExitCode.SOFTWARE;
        }
    }
}
