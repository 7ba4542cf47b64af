package dev.emm.onboarding.cli.fleet;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.emm.onboarding.cli.table.ColumnNames;
import dev.emm.onboarding.cli.table.TableException;
import dev.emm.onboarding.core.text.Hosts;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "import-fleet",
        description =
                "Imports the keys of enterprises that are already bound. It skips those whose stored key serves now.",
        sortOptions = false,
        footer = "%nHTTPS goes through the proxy in HTTPS_PROXY, except to the hosts in NO_PROXY.",
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {"0:all are in", "1:some are not", "2:the command line or SOURCE is wrong"})
@SuppressWarnings("NullAway.Init") // Picocli sets the fields.
public final class ImportFleetCommand implements Callable<Integer> {

    private static final int MAX_CONCURRENCY = 256;
    private static final Duration GRACE = Duration.ofSeconds(15);

    @Spec
    CommandSpec spec;

    @Option(names = "--url", required = true, paramLabel = "URL", description = "The service's address.")
    URI url;

    @Option(names = "--dry-run", description = "Proves every key, and stores none.")
    boolean dryRun;

    @Option(names = "--await-mirror", description = "Counts a key as in only once the service's mirror has it too.")
    boolean awaitMirror;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "Holds your bearer token, in place of EMM_TOKEN. It is read again when the token expires.")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--ca-file",
            paramLabel = "FILE",
            description = "PEM certificates to trust for the service, besides the JVM's.")
    @Nullable
    Path caFile;

    @Option(names = "--id-column", paramLabel = "NAME", description = "The table's column of enterprise ids.")
    @Nullable
    String idColumn;

    @Option(names = "--key-column", paramLabel = "NAME", description = "The table's column of keys, or of their files.")
    @Nullable
    String keyColumn;

    @Option(names = "--account-column", paramLabel = "NAME", description = "The table's column of account emails.")
    @Nullable
    String accountColumn;

    @Option(names = "--concurrency", paramLabel = "N", description = "Keys on their way at once (${DEFAULT-VALUE}).")
    int concurrency = 16;

    @Option(
            names = "--patience",
            paramLabel = "SECONDS",
            description = "How long one key is tried again or waited for (${DEFAULT-VALUE}).")
    int patienceSeconds = 300;

    @Option(names = "--allow-http", description = "Sends keys without TLS beyond loopback, as within a service mesh.")
    boolean allowHttp;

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
            var token = new CallerToken(tokenFile, environment.get("EMM_TOKEN"));
            var connection = new ServiceConnection(
                    url, EnvironmentProxy.toward(url, environment).orElse(null), new ServerTrust(caFile));
            return run(FleetSource.at(source, new ColumnNames(idColumn, keyColumn, accountColumn)), connection, token);
        } catch (FleetException | TableException e) {
            err.println(e.getMessage());
        } catch (IOException | UncheckedIOException e) {
            err.println("%s cannot be read (%s).".formatted(source, e.getClass().getSimpleName()));
        }
        return ExitCode.USAGE;
    }

    private void checkOptions() {
        boolean allowed = Hosts.isConfidential(url) || (allowHttp && "http".equals(url.getScheme()));
        if (url.getHost() == null
                || url.getRawUserInfo() != null
                || url.getRawQuery() != null
                || url.getRawFragment() != null) {
            throw new FleetException("--url must be the service's address alone, such as https://emm.example.com.");
        }
        if (!allowed) {
            throw new FleetException("--url must be HTTPS, or HTTP on loopback: keys travel to it. See --allow-http.");
        }
        if (concurrency < 1 || concurrency > MAX_CONCURRENCY || patienceSeconds < 0) {
            throw new FleetException(
                    "--concurrency must be 1 to %s, and --patience must not be negative.".formatted(MAX_CONCURRENCY));
        }
        if (dryRun && awaitMirror) {
            throw new FleetException("--dry-run stores no key, so it cannot go with --await-mirror.");
        }
    }

    private int run(FleetSource fleet, ServiceConnection connection, CallerToken token)
            throws IOException, InterruptedException {
        Duration limit = Duration.ofSeconds(patienceSeconds);
        var patience = new Patience(limit);
        var reported = new CountDownLatch(1);
        // On Ctrl-C the requests on their way may finish, so that none is left half done, and the report is printed.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            patience.stop();
            var unused = Uninterruptibles.awaitUninterruptibly(reported, GRACE);
        }));
        CommandLine console = spec.commandLine();
        try (var report = new FleetReport(fleet.size(), dryRun, console.getOut(), console.getErr())) {
            fleet.warning().ifPresent(report::note);
            var importer = new EntryImporter(new ServiceClient(connection, token, limit, report::note), awaitMirror);
            new FleetImport(importer, patience, report, concurrency).run(fleet, dryRun);
            return report.isAllIn() ? ExitCode.OK : ExitCode.SOFTWARE;
        } finally {
            reported.countDown();
        }
    }
}
