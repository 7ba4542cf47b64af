package dev.emm.onboarding.cli.fleet;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.keyfile.KeyForms;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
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

    @Scenario
    void aRenewedTokenIsTakenFromItsFile() throws IOException {
        var caller = new CallerToken(token, null);
        String first = caller.header();
        assertThat(caller.renewAfter(first)).isFalse();

        Files.writeString(token, "Bearer second\r\n");

        assertThat(caller.renewAfter(first)).isTrue();
        assertThat(caller.header()).isEqualTo("Bearer second");
    }

    private CompletableFuture<Run> inBackground() {
        return CompletableFuture.supplyAsync(() -> run(folder), task -> new Thread(task).start());
    }

    private Run run(Path source, String... options) {
        return runAt(world.api().url(), source, options);
    }

    private Run runAt(String url, Path source, String... options) {
        var output = new StringWriter();
        int status = new CommandLine(new ImportFleetCommand())
                .setOut(new PrintWriter(output))
                .setErr(new PrintWriter(output))
                .execute(Stream.concat(
                                Stream.of(options), Stream.of("--url", url, "--token-file=" + token, source.toString()))
                        .toArray(String[]::new));
        return new Run(status, output.toString());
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
