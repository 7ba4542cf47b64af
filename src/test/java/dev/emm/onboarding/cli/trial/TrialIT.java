package dev.emm.onboarding.cli.trial;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

@Tag("slow")
class TrialIT {

    private record Run(int status, String findings, String progress) {

        Run ended(int expected, String... saying) {
            assertThat(findings + progress).contains(saying);
            assertThat(status).as(findings + progress).isEqualTo(expected);
            return this;
        }
    }

    private static final List<String> PERMISSIONS = List.of("read", "write", "token", "admin");

    private final World world = World.shared();
    private final String domain = World.newDomain();
    private final String enrollmentToken = world.google().playEmm().newEnrollmentToken(domain);
    private final Customer spare = world.customer(
            world.google().playEmm().enterpriseIdOf(enrollmentToken).orElseThrow());
    private final Map<String, String> environment =
            new HashMap<>(Map.of("EMM_TOKEN", tokenFor(PERMISSIONS.stream()), "EMM_ENROLLMENT_TOKEN", enrollmentToken));

    @Scenario
    void aSpareDomainGoesThroughItsWholeLifeAndAgainOnceItIsErased() {
        Run run = run().ended(0, "[1/8]", "[8/8]");

        assertThat(run.findings().lines())
                .satisfiesExactly(
                        line -> assertThat(line).matches("AS ASSUMED +A new key was valid after \\d+ s\\..+"),
                        line -> assertThat(line).matches("AS ASSUMED +An account that is not set is not authorized.+"),
                        line -> assertThat(line).matches("AS ASSUMED +The account was set.+"),
                        line -> assertThat(line).matches("AS ASSUMED +The bound account was authorized after.+"),
                        line -> assertThat(line).matches("OBSERVED +The key methods answer.+"),
                        line -> assertThat(line).matches("AS ASSUMED +The enterprise was unenrolled.+"),
                        line -> assertThat(line).isEqualTo("Google behaves as the service assumes."));
        assertThat(spare.events()).containsSubsequence("KEY_VERIFIED", "BOUND", "KEY_ROTATED", "UNENROLLED");
        assertIsOffboarded();

        environment.put("EMM_ENROLLMENT_TOKEN", world.google().playEmm().newEnrollmentToken(domain));
        run().ended(2, "DELETE " + spare.path() + "?erase=true");
        world.api().delete(spare.path() + "?erase=true").is(200);
        run().ended(0, "Google behaves");
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource(
            delimiter = '|',
            value = {
                "keysApiOpen=false|0|The key methods are closed",
                "setAccountRepeatable=false masterReadsBound=false|0|The key methods answer",
                "base64KeyData=true legacyErrors=true deletedClientErrors=true|0|The key methods answer",
                "refusalStatus=400|0|is not authorized (400",
                "refusalStatus=404 keysApiOpen=false|0|are closed (404",
                "addressReused=true reenrollmentKeepsId=true|0|The key methods answer",
                "keyListLag=1s deletedKeyLag=1s versionLag=1s|0|The key methods answer",
                "boundAccountReads=false|0|The bound account was authorized",
                "keyDelay=2s|0|A new key was valid after",
                "unsetAccountReads=true|1|NOT AS ASSUMED  An account that is not set is authorized",
                "unreadableKeys=true|1|a key that this service cannot read"
            })
    void eachAnswerToGooglesUnknownsIsReported(String traits, int status, String finding) {
        for (String trait : traits.split(" ", -1)) {
            String[] nameAndValue = trait.split("=", 2);
            set(
                    Trait.ALL.stream()
                            .filter(each -> each.name().equals(nameAndValue[0]))
                            .findFirst()
                            .orElseThrow(),
                    nameAndValue[1]);
        }

        run().ended(status, finding);

        assertIsOffboarded();
    }

    @Scenario
    void aLagInBindingIsWaitedOut() {
        spare.behaves(Trait.BINDING_LAG, Duration.ofHours(1));
        spare.behaves(Trait.KEYS_API_OPEN, false);
        var progress = new StringWriter();
        CompletableFuture<Run> run =
                CompletableFuture.supplyAsync(() -> run(progress), task -> new Thread(task).start());
        Patiently.until(() -> progress.toString().contains("[6/8]"));
        int before = spare.count(Method.GET_ENTERPRISE);
        Patiently.until(() -> spare.count(Method.GET_ENTERPRISE) > before + 2);
        assertThat(progress.toString()).doesNotContain("[7/8]");

        spare.behaves(Trait.BINDING_LAG, Duration.ZERO);

        run.join().ended(0, "The bound account was authorized after");
        assertIsOffboarded();
    }

    /** An adoption may fall back on the mirror's copy, which must not pass for an authorized account. */
    @Scenario
    void aMirrorChangesNoFinding() {
        try (var mirrored = new World()) {
            String url = mirrored.start("emm.secrets.mirror-project=" + Project.MIRROR.id())
                    .api()
                    .url();
            String token = mirrored.google().playEmm().newEnrollmentToken(domain);
            environment.put("EMM_TOKEN", mirrored.issuer().tokenForEverything("operator"));
            environment.put("EMM_ENROLLMENT_TOKEN", token);
            mirrored.google().behaviour().set(Trait.BOUND_ACCOUNT_READS, false);
            mirrored.google().behaviour().set(Trait.KEYS_API_OPEN, false);

            run("--url", url, "--patience=8").ended(1, "not set is not authorized", "bound account was not authorized");
        }
    }

    @Scenario
    void aBoundAccountThatIsNeverAuthorizedIsAFinding() {
        spare.behaves(Trait.BOUND_ACCOUNT_READS, false);
        spare.behaves(Trait.KEYS_API_OPEN, false);

        run("--patience=5").ended(1, "NOT AS ASSUMED  The bound account was not authorized", "does not behave");

        assertIsOffboarded();
    }

    @Scenario
    void aKeyThatNeverBecomesValidIsAFindingAndIsNotBound() {
        spare.behaves(Trait.KEY_DELAY, Duration.ofHours(1));

        run().ended(1, "NOT AS ASSUMED  A new key was not valid");

        assertThat(spare.count(Method.SET_ACCOUNT)).isZero();
        assertIsOffboarded();
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"GET_SERVICE_ACCOUNT,gave no usable key", "SET_ACCOUNT,refused to set the account"})
    void aRefusalByGoogleIsAFinding(Method method, String finding) {
        try (var refusal = spare.suffers(Fault.of(Fault.Kind.REFUSE, method).untilCleared())) {
            run().ended(1, "NOT AS ASSUMED  Google " + finding);
        }
        assertIsOffboarded();
    }

    @Scenario
    void anOutageOfSecretManagerIsNoFindingAboutGoogle() {
        try (var outage = spare.stallsAt(Method.CREATE_SECRET)) {
            assertThat(run("--patience=1")
                            .ended(2, "DELETE " + spare.path(), "cannot go on")
                            .findings())
                    .isEmpty();
        }
    }

    @Scenario
    void aDomainThatTheServiceHasIsLeftAlone() {
        Customer customer = world.bound();
        String token = world.google().playEmm().newTokenRestarting(customer.id());
        environment.put("EMM_ENROLLMENT_TOKEN", token);
        List<String> events = customer.events();

        run("--domain", " " + customer.atGoogle().primaryDomain().toUpperCase(Locale.ROOT) + ".")
                .ended(2, "already has the enterprise " + customer.id());

        assertThat(customer.count(Method.ENROLL)).isZero();
        assertThat(customer.events()).isEqualTo(events);
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @ValueSource(booleans = {true, false})
    void anEnterpriseThatTheServiceHasUnderAnotherDomainIsLeftAlone(boolean bound) {
        Customer customer = bound ? world.bound() : world.enrolled();
        var playEmm = world.google().playEmm();
        playEmm.edit(customer.id(), profile -> profile.upgradedTo(domain));
        environment.put("EMM_ENROLLMENT_TOKEN", playEmm.newTokenKeeping(customer.id()));
        var atGoogle = customer.atGoogle();

        run().ended(2, customer.id() + ", which the service already had");

        assertThat(customer.atGoogle()).isEqualTo(atGoogle);
        customer.isSound().isIn(bound ? "BOUND" : "ENROLLED");
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @ValueSource(strings = {"read", "write", "token", "admin"})
    void aMissingPermissionShowsBeforeTheEnrolmentTokenIsSpent(String missing) {
        environment.put("EMM_TOKEN", tokenFor(PERMISSIONS.stream().filter(each -> !each.equals(missing))));

        run().ended(2, "needs the permissions read, write, token and admin");

        assertThat(spare.calls()).isEmpty();
    }

    @Scenario
    void aTrialWithNoGoodEnrolmentTokenCannotRun() {
        environment.put("EMM_ENROLLMENT_TOKEN", "not-the-token");
        run().ended(2, "Google refused");

        environment.remove("EMM_ENROLLMENT_TOKEN");
        run().ended(2, "EMM_ENROLLMENT_TOKEN");
    }

    private void assertIsOffboarded() {
        spare.isSound().isIn("UNENROLLED");
        assertThat(spare.atGoogle().enrolled()).isFalse();
    }

    private <T> void set(Trait<T> trait, String value) {
        spare.behaves(trait, trait.parser().apply(value));
    }

    private String tokenFor(Stream<String> permissions) {
        return world.issuer()
                .token(
                        "operator",
                        permissions.map(name -> "enterprises." + name).toArray(String[]::new));
    }

    private Run run(String... options) {
        return run(new StringWriter(), options);
    }

    /** Every run is checked for secrets, and its findings for anything that a user would not want to publish. */
    private Run run(StringWriter progress, String... options) {
        var findings = new StringWriter();
        Stream<String> defaults = Stream.of("--url", world.api().url(), "--domain", domain, "--patience=60");
        int status = new CommandLine(new TrialCommand(environment))
                .setOverwrittenOptionsAllowed(true)
                .setOut(new PrintWriter(findings))
                .setErr(new PrintWriter(progress))
                .execute(Stream.concat(defaults, Stream.of(options)).toArray(String[]::new));
        String output = findings.toString() + progress;
        assertThat(world.google().issuedSecrets().foundIn(output)).isEmpty();
        assertThat(output).doesNotContain(environment.values());
        assertThat(findings.toString()).doesNotContain(domain, spare.id(), "@", "projects/");
        return new Run(status, findings.toString(), progress.toString());
    }
}
