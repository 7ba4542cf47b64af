package dev.emm.onboarding.cli.fleet;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.Retry;
import dev.emm.onboarding.cli.client.ServiceOptions;
import dev.emm.onboarding.cli.table.ColumnNames;
import dev.emm.onboarding.cli.table.TableException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "import-fleet",
        description =
                "Imports the keys of enterprises that are already bound. It skips those whose stored key is authorized,"
                        + " and waits until the mirror, if there is one, has a copy of each.",
        sortOptions = false,
        footer = ServiceOptions.PROXY_HELP,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {"0:all are in", "1:some are not", "2:the command line or SOURCE is wrong"})
@SuppressWarnings("NullAway.Init") // Picocli sets the fields.
public final class ImportFleetCommand implements Callable<Integer> {

    private static final int MAX_CONCURRENCY = 256;
    private static final Duration GRACE = Duration.ofSeconds(15);

    @Spec
    CommandSpec spec;

    @Mixin
    ServiceOptions service;

    @Option(names = "--dry-run", description = "Proves every key, and stores none.")
    boolean dryRun;

    @Option(names = "--await-mirror", description = "Exits with 1 if the service has no mirror.")
    boolean needsMirror;

    @Option(names = "--id-column", paramLabel = "NAME", description = "The table's column of enterprise ids.")
    @Nullable
    String idColumn;

    @Option(names = "--key-column", paramLabel = "NAME", description = "The table's column of keys, or of their files.")
    @Nullable
    String keyColumn;

    @Option(names = "--account-column", paramLabel = "NAME", description = "The table's column of account emails.")
    @Nullable
    String accountColumn;

    @Option(names = "--concurrency", paramLabel = "N", description = "Keys in flight at once (${DEFAULT-VALUE}).")
    int concurrency = 16;

    @Option(
            names = "--patience",
            paramLabel = "SECONDS",
            description = "How long one key is tried again or waited for (${DEFAULT-VALUE}).")
    int patienceSeconds = 300;

    @Parameters(
            paramLabel = "SOURCE",
            description =
                    "A folder of files named for their enterprises, or a CSV or JSON table with the columns \"id\","
                            + " \"key\" or \"key file\", and optionally \"account email\".")
    Path source;

    private final Map<String, String> environment;

    public ImportFleetCommand() {
        this(System.getenv());
    }

    ImportFleetCommand(Map<String, String> environment) {
        this.environment = environment;
    }

    @Override
    public Integer call() throws InterruptedException {
        PrintWriter err = spec.commandLine().getErr();
        try {
            checkOptions();
            Duration patience = Duration.ofSeconds(patienceSeconds);
            EnterpriseApi api = service.connect(environment, "admin and read", patience, err::println);
            return run(
                    FleetSource.at(source, new ColumnNames(idColumn, keyColumn, accountColumn)),
                    api,
                    new Retry(patience));
        } catch (CommandException | TableException e) {
            err.println(e.getMessage());
        } catch (IOException | UncheckedIOException e) {
            err.println("%s cannot be read (%s).".formatted(source, e.getClass().getSimpleName()));
        }
        return ExitCode.USAGE;
    }

    private void checkOptions() {
        if (concurrency < 1 || concurrency > MAX_CONCURRENCY) {
            throw new CommandException("--concurrency must be 1 to %s.".formatted(MAX_CONCURRENCY));
        }
        if (dryRun && needsMirror) {
            throw new CommandException("--dry-run stores no key, so it cannot go with --await-mirror.");
        }
    }

    private int run(FleetSource fleet, EnterpriseApi api, Retry retry) throws IOException, InterruptedException {
        var reported = new CountDownLatch(1);
        // On Ctrl-C the requests in flight may finish, so that none is left half done, and the report is printed.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            retry.stop();
            var unused = Uninterruptibles.awaitUninterruptibly(reported, GRACE);
        }));
        CommandLine console = spec.commandLine();
        try (var report = new FleetReport(fleet.size(), dryRun, console.getOut(), console.getErr())) {
            fleet.warning().ifPresent(report::note);
            new FleetImport(new EntryImporter(api), retry, report, concurrency).run(fleet, dryRun);
            return report.isAllIn() && !(needsMirror && report.hasNoMirror()) ? ExitCode.OK : ExitCode.SOFTWARE;
        } finally {
            reported.countDown();
        }
    }
}
