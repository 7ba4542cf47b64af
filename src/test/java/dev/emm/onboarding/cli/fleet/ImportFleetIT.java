package dev.emm.onboarding.cli.fleet;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.OnboardingApplication;
import dev.emm.onboarding.cli.fleet.Ingress.Answer;
import dev.emm.onboarding.cli.table.SlippedTable;
import dev.emm.onboarding.cli.table.SlippedTable.HeldKey;
import dev.emm.onboarding.core.google.keyfile.KeyForms;
import dev.emm.onboarding.sandbox.LocalCertificate;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class ImportFleetIT {

    private record Run(int status, String output) {

        Run ended(int expected, String... saying) {
            assertThat(output).contains(saying).doesNotContainPattern("[A-Za-z0-9+/]{40}");
            assertThat(status).as(output).isEqualTo(expected);
            return this;
        }
    }

    private final World world = World.shared();
    private final Map<String, String> environment = new HashMap<>();

    @TempDir
    Path folder;

    private Path token;

    @BeforeEach
    void logIn() throws IOException {
        token = Files.writeString(folder.resolve(".token"), world.issuer().tokenForEverything("mover") + "\n");
    }

    @Scenario
    void aTableGoesInOnceHoweverOftenItIsRun() throws IOException {
        List<Customer> fleet = List.of(world.unrecorded(), world.unrecorded(), world.enrolled());
        IssuedKey p12 = bind(fleet.get(1), PKCS12);
        Files.write(folder.resolve("old.p12"), p12.bytes());
        Path table = table(
                row(fleet.get(0), bind(fleet.get(0), GOOGLE_CREDENTIALS).data()),
                fleet.get(1).id() + ",,old.p12," + p12.accountEmail(),
                row(fleet.get(2), bind(fleet.get(2), GOOGLE_CREDENTIALS).data().replace("\\n", "\n")));

        run(table, "--dry-run").ended(0, "3 valid, 0 failed, of 3. Nothing was stored.");
        assertThat(fleet).allMatch(customer -> writes(customer) == 0);
        run(table).ended(0, "3 imported, 0 already in, 0 failed, of 3.");
        run(table).ended(0, "0 imported, 3 already in, 0 failed, of 3.");

        assertThat(fleet).allSatisfy(customer -> {
            customer.isSound().isIn("BOUND");
            assertThat(writes(customer)).isEqualTo(2);
        });
    }

    @Scenario
    void eachFailureIsNamedAndTheRestGoIn() throws IOException {
        List<Customer> fleet = Stream.generate(world::unrecorded).limit(4).toList();
        List<IssuedKey> keys =
                fleet.stream().map(each -> bind(each, GOOGLE_CREDENTIALS)).toList();
        Files.createFile(folder.resolve("empty.json"));

        run(table(
                        fleet.get(0).id() + ",,empty.json",
                        fleet.get(1).id() + ","
                                + keys.get(1).data().substring(0, 900).replaceAll("[\",\n]", ""),
                        row(fleet.get(2), new KeyForms(keys.get(2)).pem()),
                        row(fleet.get(3), keys.get(3).data()),
                        row(fleet.get(3), keys.get(0).data())))
                .ended(
                        1,
                        fleet.get(0).id() + " (line 2): The key file is empty",
                        fleet.get(1).id() + " (line 3): The key file is cut short",
                        "the column \"account email\"",
                        "FAILED " + fleet.get(3).id(),
                        "The id is repeated",
                        "1 imported, 0 already in, 4 failed, of 5.");
    }

    @Scenario
    void aKeyIsSentAgainWhileTheServiceIsUnavailable() throws IOException {
        Customer customer = inFolder(world.unrecorded());

        CompletableFuture<Run> run;
        try (var outage = customer.stallsAt(Method.CREATE_SECRET)) {
            run(folder, "--patience=0").ended(1, "FAILED " + customer.id());
            int before = outage.hits();
            CompletableFuture<Run> patient = inBackground();
            Patiently.until(() -> patient.isDone() || outage.hits() > 2 * before);
            run = patient;
        }

        run.join().ended(0, "1 imported");
    }

    @Scenario
    void anImportThatWasAcceptedEarlierIsAwaitedAndNotSentAgain() throws IOException {
        Customer customer = inFolder(world.enrolled());

        CompletableFuture<Run> run;
        try (var outage = customer.stallsAt(Method.ACCESS_VERSION)) {
            customer.async()
                    .importKey(Files.readAllBytes(fileOf(customer)), "?alreadyBound=true")
                    .is(202);
            run(folder, "--patience=0").ended(1, "FAILED " + customer.id());
            run = inBackground();
        }

        run.join().ended(0, "0 failed");
        customer.isSound().isIn("BOUND");
        assertThat(writes(customer)).isEqualTo(2);
    }

    @Scenario
    void aBoundEnterpriseWhoseKeyIsDeadIsNotSkipped() throws IOException {
        Customer customer = world.bound();
        String account = customer.atGoogle().accountSet();
        String dead = customer.liveKeys().get(0);
        IssuedKey spare = world.google().accounts().addKey(account, GOOGLE_CREDENTIALS);
        world.google().accounts().deleteKey(account, dead);
        customer.checkHealth();
        Files.write(fileOf(customer), spare.bytes());

        run(folder).ended(0, "1 imported");

        assertThat(customer.get().at("/serviceAccount/keyId")).isEqualTo(spare.keyId());
    }

    /** How a stored key stops serving, while its health still says OK. */
    enum Loss {
        KEY_DELETED,
        VERSION_DISABLED,
        ANOTHER_ACCOUNT_SET
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"KEY_DELETED,true", "KEY_DELETED,false", "VERSION_DISABLED,false", "ANOTHER_ACCOUNT_SET,false"})
    void aRowIsSkippedOnlyWhileTheStoredKeyServes(Loss loss, boolean mayWrite) throws IOException {
        if (!mayWrite) {
            Files.writeString(token, world.issuer().token("mover", "enterprises.admin", "enterprises.read"));
        }
        Customer customer = inFolder(world.unrecorded());
        customer.behaves(Trait.KEYS_API_OPEN, false);
        run(folder).ended(0, "1 imported");
        run(folder).ended(0, "1 already in");
        customer.accessToken().is(200);

        IssuedKey successor = successorAfter(loss, customer);
        if (loss != Loss.VERSION_DISABLED) {
            run(folder).ended(1, "FAILED " + customer.id(), "0 already in");
        }
        Files.write(fileOf(customer), successor.bytes());
        run(folder).ended(0, "1 imported");

        assertThat(customer.get().at("/serviceAccount/keyId")).isEqualTo(successor.keyId());
    }

    @Scenario
    void aStoredKeyThatCannotBeCheckedIsNeitherSkippedNorReplaced() throws IOException {
        Customer customer = inFolder(world.unrecorded());
        run(folder).ended(0, "1 imported");
        int before = writes(customer);

        try (var outage = customer.stallsAt(Method.ACCESS_VERSION)) {
            run(folder, "--patience=0").ended(1, "FAILED " + customer.id(), "0 already in");
        }
        assertThat(writes(customer)).isEqualTo(before);
    }

    @Scenario
    void anImportThatIsAcceptedAndThenGivenUpIsAFailure() throws IOException {
        Customer customer = inFolder(world.unrecorded());
        run(folder).ended(0, "1 imported");
        Files.write(fileOf(customer), successorAfter(Loss.KEY_DELETED, customer).bytes());
        Answer asBefore = Answer.ofItsOwn(202, customer.get().text());

        try (var ingress = ingress((line, service) -> line.startsWith("PUT") ? asBefore : service.call())) {
            runAt(ingress.url(), folder).ended(1, "without this key", "0 imported");
        }
    }

    @Scenario
    void exportsOfOtherDatabasesGoInOrSayWhatCutThem() throws IOException {
        Customer whole = world.unrecorded();
        Customer cut = world.unrecorded();
        byte[] key = bind(whole, GOOGLE_CREDENTIALS).bytes();
        String outfile = Base64.getMimeEncoder(76, "\\\n".getBytes(UTF_8)).encodeToString(key);
        String sqlcmd = Base64.getEncoder()
                .encodeToString(bind(cut, GOOGLE_CREDENTIALS).bytes())
                .substring(0, 256);
        Path file = folder.resolve("export");

        run(Files.writeString(file, "%s\t%s\t\\N\n".formatted(whole.id(), outfile)))
                .ended(0, "1 imported");
        run(Files.writeString(file, "id,key\n--,---\n%s,%s\n\n(1 rows affected)\n".formatted(cut.id(), sqlcmd)))
                .ended(1, "cut short", "sqlcmd -y", "1 failed, of 1.");
        assertThat(whole.versions())
                .singleElement()
                .satisfies(version -> assertThat(version.bytes()).isEqualTo(key));
    }

    @Scenario
    void noPieceOfAKeyReachesARequestLineOrTheOutput() throws IOException {
        var slipped = new SlippedTable(Stream.generate(world::unrecorded)
                .limit(3)
                .map(customer -> {
                    IssuedKey key = bind(customer, GOOGLE_CREDENTIALS);
                    return new HeldKey(customer.id(), key.accountEmail(), new KeyForms(key).pem(), key.data());
                })
                .toList());

        try (var ingress = ingress((line, service) -> service.call())) {
            for (long seed : new Random(20261220).longs(20).toArray()) {
                Run run = runAt(
                        ingress.url(), Files.writeString(folder.resolve("slipped"), slipped.write(seed)), "--dry-run");
                assertThat(slipped.piecesIn(run.output() + ingress.lines()))
                        .as("seed %s", seed)
                        .isEmpty();
            }
            assertThat(ingress.lines()).anyMatch(line -> line.contains("accountEmail="));
        }
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource(
            delimiter = '|',
            value = {
                "404|default backend - 404",
                "403|{\"type\": \"about:blank\", \"detail\": \"Blocked\"}",
                "302|''",
                "200|{\"state\": \"BOUND\", \"serviceAccount\": {}, \"health\": {\"status\": \"OK\"}}"
            })
    void anIngressThatAnswersForAWhileIsWaitedOut(int status, String body) throws IOException {
        Customer customer = inFolder(world.unrecorded());
        Set<String> seen = ConcurrentHashMap.newKeySet();

        try (var ingress =
                ingress((line, service) -> seen.add(line) ? Answer.ofItsOwn(status, body) : service.call())) {
            runAt(ingress.url(), folder).ended(0, "answers HTTP " + status, "1 imported");
        }
        customer.get().isIn("BOUND");
    }

    @Scenario
    void aSuccessThatIsNotTheServicesProvesNoKey() throws IOException {
        Files.writeString(fileOf(world.unrecorded()), "no key");

        try (var ingress =
                ingress((line, service) -> line.startsWith("PUT") ? Answer.ofItsOwn(204, "") : service.call())) {
            runAt(ingress.url(), folder, "--dry-run", "--patience=0").ended(1, "0 valid", "not the service's own");
        }
    }

    @Scenario
    void theCopiesInTheMirrorAreAwaitedWithNoOption() throws IOException {
        try (var mirrored = new World()) {
            String url = mirrored.start("emm.secrets.mirror-project=" + Project.MIRROR.id())
                    .api()
                    .url();
            Files.writeString(token, mirrored.issuer().tokenForEverything("mover"));
            Customer customer = mirrored.unrecorded();
            Files.write(
                    fileOf(customer),
                    mirrored.google()
                            .playEmm()
                            .bind(customer.id(), GOOGLE_CREDENTIALS)
                            .bytes());
            CompletableFuture<Run> run;
            Fault down = Fault.of(Fault.Kind.THROTTLE).forEnterprise(SecretManagerEndpoint.MIRROR);
            try (var outage = mirrored.google().faults().inject(down.untilCleared())) {
                runAt(url, folder, "--patience=1").ended(1, "not in the mirror yet", "1 failed, of 1.");
                run = CompletableFuture.supplyAsync(() -> runAt(url, folder), task -> new Thread(task).start());
            }

            assertThat(run.join().ended(0, "1 already in").output()).doesNotContain("exists once");
            assertThat(mirrored.google().mirror().versionsOf(customer.id())).isNotEmpty();
            runAt(url, folder, "--await-mirror").ended(0, "1 already in");
        }
    }

    @Scenario
    void withNoMirrorTheLastLineSaysThatEachKeyExistsOnce() throws IOException {
        inFolder(world.unrecorded());

        assertThat(run(folder).ended(0, "1 imported").output().lines())
                .last()
                .asString()
                .contains("each key exists once");
        run(folder, "--await-mirror").ended(1, "has no mirror");
    }

    @Scenario
    void columnsWithOtherNamesAreListedAndGoInByTheirOptions() throws IOException {
        Customer inCell = world.unrecorded();
        Customer inFile = inFolder(world.unrecorded());
        IssuedKey key = bind(inCell, GOOGLE_CREDENTIALS);
        String pem = new KeyForms(key).pem().replace("\n", "_x000D_\n");
        Path table = Files.writeString(
                folder.resolve("fleet.csv"),
                "id,name,enterprise_id,esa_email,esa_key\n1,A,%s,%s,\"%s\"\n2,B,%s,,%4$s.json\n"
                        .formatted(inCell.id(), key.accountEmail(), pem, inFile.id()));

        run(table).ended(2, "id, name, enterprise_id, esa_email, esa_key", "--key-column");
        run(table, "--id-column=enterprise_id", "--key-column=esa_key", "--account-column=esa_email")
                .ended(0, "2 imported");

        assertThat(inCell.isSound().at("/serviceAccount/email")).isEqualTo(key.accountEmail());
        inFile.isSound().isIn("BOUND");
    }

    @Scenario
    void aCertificateThatIsNotTrustedIsNamedWithTheWayToTrustIt(@TempDir Path tls) throws IOException {
        inFolder(world.unrecorded());
        LocalCertificate.writeTo(tls);
        String trusted = "--ca-file=" + tls.resolve("tls.crt");

        try (var ingress = Ingress.withTls(world.api().url(), tls)) {
            assertThat(runAt(ingress.url(), folder)
                            .ended(1, "is not trusted", "--ca-file")
                            .output())
                    .doesNotContain("does not answer");
            runAt(ingress.url(), folder, "--ca-file=" + token).ended(2, "--ca-file must");
            assertThat(ingress.lines()).isEmpty();
            runAt(ingress.url(), folder, trusted).ended(0, "1 imported");
        }
    }

    /** The JDK reads its rule on a proxy's password only once, so the runs that send one need a JVM of their own. */
    @Scenario
    void theEnvironmentsProxyIsUsedExceptForTheHostsItExcepts(@TempDir Path tls) throws Exception {
        inFolder(world.unrecorded());
        LocalCertificate.writeTo(tls);
        String trusted = "--ca-file=" + tls.resolve("tls.crt");

        try (var ingress = Ingress.withTls(world.api().url(), tls);
                var proxy = new PasswordProxy(ingress.port())) {
            environment.put("HTTPS_PROXY", "http://%s@%s".formatted(PasswordProxy.USER, proxy.address()));
            // That address speaks no TLS, so only a tunnel leads to the service.
            runWithSmallHeap("https://" + proxy.address(), folder, trusted).ended(0, "1 imported");

            environment.put("HTTPS_PROXY", proxy.address());
            runAt(ingress.url(), folder, trusted).ended(1, "the proxy answers HTTP 407");
            environment.put("NO_PROXY", "127.0.0.0/8");
            runAt(ingress.url(), folder, trusted).ended(0, "1 already in");
        }
    }

    @Scenario
    void anUnclosedQuoteInAFileLargerThanTheHeapIsNamed() throws Exception {
        Path table = Files.writeString(folder.resolve("large.csv"), "id,key\nLC1,a\nLC2,\"");
        Files.write(table, Collections.nCopies(80, "LC3,MIIK\n".repeat(112_000)), StandardOpenOption.APPEND);

        runWithSmallHeap(world.api().url(), table).ended(2, "from line 3");
    }

    @Scenario
    void whatWouldFailEveryEntryEndsTheRun() throws IOException {
        Customer customer = inFolder(world.unrecorded());

        runAt(world.api().url() + "/v1", folder).ended(1, "1 not finished");
        runAt("http://emm.invalid", folder.resolve("none")).ended(2, "must be HTTPS");
        run(folder.resolve("none")).ended(2, "SOURCE must be");
        Files.writeString(token, "expired");
        run(folder).ended(1, "The token was refused");

        assertThat(writes(customer)).isZero();
    }

    private IssuedKey successorAfter(Loss loss, Customer customer) {
        var accounts = world.google().accounts();
        String account = customer.atGoogle().accountSet();
        if (loss == Loss.ANOTHER_ACCOUNT_SET) {
            IssuedKey admins = accounts.newAdminAccount(customer.id(), GOOGLE_CREDENTIALS);
            world.google().playEmm().setAccount(customer.id(), admins.accountEmail());
            return admins;
        }
        if (loss == Loss.KEY_DELETED) {
            accounts.deleteKey(account, customer.liveKeys().get(0));
        } else {
            world.google().secretManager().disable(customer.get().at("/serviceAccount/secretVersion"));
        }
        return accounts.addKey(account, GOOGLE_CREDENTIALS);
    }

    private Ingress ingress(Ingress.Rule rule) throws IOException {
        return new Ingress(world.api().url(), rule);
    }

    private CompletableFuture<Run> inBackground() {
        return CompletableFuture.supplyAsync(() -> run(folder), task -> new Thread(task).start());
    }

    private Run run(Path source, String... options) {
        return runAt(world.api().url(), source, options);
    }

    private Run runAt(String url, Path source, String... options) {
        var output = new StringWriter();
        int status = new CommandLine(new ImportFleetCommand(environment))
                .setDefaultValueProvider(option -> option.paramLabel().equals("SECONDS") ? "60" : null)
                .setOut(new PrintWriter(output))
                .setErr(new PrintWriter(output))
                .execute(arguments(url, source, options).toArray(String[]::new));
        return new Run(status, output.toString());
    }

    private Run runWithSmallHeap(String url, Path source, String... options) throws IOException, InterruptedException {
        List<String> java = ReplicaProcess.shortLivedJava(
                "-Xms64m",
                "-Xmx64m",
                "-cp",
                System.getProperty("java.class.path"),
                OnboardingApplication.class.getName(),
                "import-fleet");
        var builder = new ProcessBuilder(
                Stream.concat(java.stream(), arguments(url, source, options)).toList());
        builder.environment()
                .keySet()
                .removeIf(name -> name.toLowerCase(Locale.ROOT).endsWith("_proxy"));
        builder.environment().putAll(environment);
        Process process = builder.redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Run(process.waitFor(), output);
    }

    private Stream<String> arguments(String url, Path source, String... options) {
        return Stream.concat(Stream.of(options), Stream.of("--url", url, "--token-file=" + token, source.toString()));
    }

    private Customer inFolder(Customer customer) throws IOException {
        Files.write(fileOf(customer), bind(customer, GOOGLE_CREDENTIALS).bytes());
        return customer;
    }

    private Path fileOf(Customer customer) {
        return folder.resolve(customer.id() + ".json");
    }

    private IssuedKey bind(Customer customer, IssuedKey.Type type) {
        return world.google().playEmm().bind(customer.id(), type);
    }

    private Path table(String... rows) throws IOException {
        return Files.writeString(
                folder.resolve("fleet.csv"), "id,key,key file,account email\n" + String.join("\n", rows));
    }

    private static String row(Customer customer, String key) {
        return customer.id() + ",\"" + key.replace("\"", "\"\"") + "\"";
    }

    private static int writes(Customer customer) {
        return customer.count(Method.CREATE_SECRET) + customer.count(Method.ADD_VERSION);
    }
}
