package dev.emm.onboarding.mirror;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint.MIRROR;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class MirrorIT {

    private static final String WAITING_FOR_A_TABLE = """
            SELECT FROM pg_locks JOIN pg_database ON database = oid
            WHERE datname = current_database() AND locktype = 'relation' AND NOT granted
            """;

    private static World world;
    private static Replica replica;
    private static List<Customer> older;
    private static Customer newer;
    private static boolean waitedForTheDump;

    /** The mirror is turned on during a dump. Its backlog waits behind a denial, and an onboarding goes on meanwhile. */
    @BeforeAll
    static void start() throws SQLException {
        world = new World();
        try (Replica withoutMirror = world.start()) {
            older = Patiently.together(20, number -> world.bound());
            assertThat(withoutMirror.api().get(older.get(0).path()).at("/serviceAccount/mirrored"))
                    .isNull();
        }
        try (var outage = world.google()
                .faults()
                .inject(Fault.of(Fault.Kind.REFUSE).forEnterprise(MIRROR).untilCleared())) {
            try (Connection dump = lockAsPgDumpDoes()) {
                replica = world.start("emm.secrets.mirror-project=" + Project.MIRROR.id());
                newer = world.bound();
                Patiently.until(() -> {
                    waitedForTheDump =
                            !world.database().query(WAITING_FOR_A_TABLE).isEmpty();
                    return waitedForTheDump || replica.metric("emm_mirror_waiting") == 21;
                });
            }
            Patiently.until(() -> replica.metric("emm_mirror_waiting") == 21 && outage.hits() > 0);
        }
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void keysFromBeforeTheSettingCatchUp() {
        older.forEach(Customer::awaitMirrored);

        assertThat(older).allSatisfy(it -> assertThat(copiesOf(it)).hasSize(1));
        assertThat(newer.awaitMirrored().at("/state")).isEqualTo("BOUND");
    }

    @Test
    void aNewKeyGoesAheadOfTheBacklog() {
        older.forEach(Customer::awaitMirrored);
        Customer customer = world.bound();
        customer.awaitMirrored();
        Instant start = Instant.now();

        world.database().sql("""
                INSERT INTO mirror_queue (enterprise_id, backlog, due_at)
                SELECT id, id <> ?, now() - interval '1 hour' * (id <> ?)::int FROM enterprise WHERE state = 'BOUND'
                ON CONFLICT DO NOTHING
                """, customer.id(), customer.id());

        Patiently.until(
                () -> older.stream().allMatch(it -> firstLookSince(start, it).isPresent()));
        Instant looked = firstLookSince(start, customer).orElseThrow();
        assertThat(older)
                .filteredOn(it -> firstLookSince(start, it).orElseThrow().isBefore(looked))
                .hasSizeLessThan(MirrorRepository.BATCH);
    }

    @ParameterizedTest
    @EnumSource
    @Execution(CONCURRENT)
    void theCopyIsAJsonFileThatNamesItsAccountAndCostsTheMainProjectOnlyAccesses(IssuedKey.Type type)
            throws IOException {
        Customer customer = world.enrolled();
        Response bound = customer.provision("keyType", type.wireName()).is(201);

        customer.awaitMirrored();

        var copy = ServiceAccountCredentials.fromStream(
                new ByteArrayInputStream(copiesOf(customer).get(0).bytes()));
        assertThat(copy.getClientEmail()).isEqualTo(bound.at("/serviceAccount/email"));
        assertThat(copy.getPrivateKeyId()).isEqualTo(bound.at("/serviceAccount/keyId"));
        assertThat(world.google().mirror().secretOf(customer.id()).orElseThrow().getName())
                .endsWith("/secrets/emm-esa-" + customer.id());
        assertThat(customer.calls())
                .extracting(RecordedCall::method)
                .filteredOn(it -> it.api() == Method.Api.SECRET_MANAGER && it != Method.ACCESS_VERSION)
                .containsExactly(Method.CREATE_SECRET, Method.ADD_VERSION);
    }

    @ParameterizedTest
    @EnumSource(names = {"REFUSE", "HANG", "LOSE_REPLY"})
    @Execution(CONCURRENT)
    void aMirrorInTroubleDelaysNothingAndEachKeyGetsThereOnce(Fault.Kind kind) {
        Customer customer = world.enrolled();
        try (var trouble = world.google()
                .faults()
                .inject(Fault.of(kind, Method.ADD_VERSION, Method.ACCESS_VERSION)
                        .forEnterprise(MIRROR + "/" + customer.id())
                        .untilCleared())) {
            customer.provision().is(201);
            Patiently.until(() -> trouble.hits() > 0);
            assertThat(customer.get().at("/serviceAccount/mirrored")).isEqualTo("false");
        }
        customer.awaitMirrored();
        world.google().faults().inject(Fault.of(kind, Method.ADD_VERSION).forEnterprise(MIRROR + "/" + customer.id()));

        String rotated = customer.rotate(true).is(201).at("/serviceAccount/keyId");

        customer.awaitMirrored();
        assertThat(copiesOf(customer))
                .hasSize(2)
                .last()
                .matches(it -> it.data().toStringUtf8().contains(rotated));
    }

    @ParameterizedTest
    @EnumSource
    @Execution(CONCURRENT)
    void aDeletedSecretGetsItsRotatedKeyBackWithNoRequestButForAToken(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        customer.awaitMirrored();
        String rotated = customer.rotate(true).is(201).at("/serviceAccount/keyId");
        customer.awaitMirrored();

        world.google().secretManager().deleteSecretOf(customer.id());

        Patiently.until(() -> customer.accessToken().status() == 200);
        Response back = customer.isSound();
        assertThat(back.at("/serviceAccount/keyId")).isEqualTo(rotated);
        assertThat(back.at("/serviceAccount/mirrored")).isEqualTo("true");
    }

    @Scenario
    void aCallersAdoptionFallsBackOnItToo() {
        Customer customer = world.enrolled();
        IssuedKey admins = world.google().accounts().newAdminAccount(customer.id(), IssuedKey.Type.GOOGLE_CREDENTIALS);
        customer.importKey(admins.bytes(), "").is(201);
        customer.awaitMirrored();
        world.google().secretManager().destroy(customer.versions().get(0).name());

        Response adopted = customer.importKey(new byte[0], "?alreadyBound=true").is(201);

        assertThat(adopted.at("/serviceAccount/secretVersion")).endsWith("/versions/2");
        assertThat(customer.versions().get(1).bytes()).isEqualTo(admins.bytes());
    }

    @Scenario
    void itNeverStandsInForAVersionThatSomebodyHasDisabled() {
        Customer customer = world.bound();
        customer.awaitMirrored();
        world.google().secretManager().disable(customer.versions().get(0).name());

        assertThat(customer.checkHealth().isAtRest().at("/health/status")).isEqualTo("SECRET_MISSING");
        customer.importKey(new byte[0], "?alreadyBound=true").isProblem(409, "key-lost");

        assertThat(customer.versions()).hasSize(1);
    }

    @Test
    void turningItOnWaitsForNoLockOfADump() {
        assertThat(waitedForTheDump).isFalse();
    }

    @Scenario
    void theKeyComesBackIntoASecretThatWasMadeAgainWithAPlaceholder() {
        Customer customer = world.bound();
        String key = customer.awaitMirrored().at("/serviceAccount/keyId");
        customer.remakeSecretWith("placeholder".getBytes(UTF_8));

        hasAfterACheck(customer, key);
    }

    @Scenario
    void theKeyOfAnAccountThatMayOnlyListItsKeysComesBack() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.provision().is(201);
        String key = customer.awaitMirrored().at("/serviceAccount/keyId");
        world.google().secretManager().deleteSecretOf(customer.id());

        hasAfterACheck(customer, key);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @Execution(CONCURRENT)
    void theRecordAndTheCopyFollowASecretThatWasMadeAgainWithAnotherKey(boolean recordedKeyIsValid) {
        Customer customer = world.bound();
        String recorded = customer.awaitMirrored().at("/serviceAccount/keyId");
        IssuedKey other = world.google().accounts().addKey(customer.atGoogle().accountSet(), GOOGLE_CREDENTIALS, 1024);
        customer.remakeSecretWith(other.bytes());
        if (!recordedKeyIsValid) {
            world.google().accounts().deleteKey(other.accountEmail(), recorded);
        }

        hasAfterACheck(customer, recordedKeyIsValid ? recorded : other.keyId());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @Execution(CONCURRENT)
    void aCopyThatIsLostIsMadeAgainAtTheNextCheck(boolean withItsSecret) {
        Customer customer = world.bound();
        String key = customer.awaitMirrored().at("/serviceAccount/keyId");
        awaitEmptyQueue(customer);
        if (withItsSecret) {
            world.google().mirror().deleteSecretOf(customer.id());
        } else {
            world.google().mirror().destroy(copiesOf(customer).get(0).name());
        }

        hasAfterACheck(customer, key);
    }

    @Scenario
    void aRotationKeepsTheOnlyMirroredKeyUntilItsSuccessorIsCopied() {
        Customer customer = world.bound();
        String old = customer.awaitMirrored().at("/serviceAccount/keyId");
        try (var outage = world.google()
                .faults()
                .inject(Fault.of(Fault.Kind.REFUSE, Method.ADD_VERSION)
                        .forEnterprise(MIRROR + "/" + customer.id())
                        .untilCleared())) {
            customer.async().rotate(false).is(202);
            Patiently.until(() -> customer.events().contains("KEY_ROTATED"));

            // The overlap is 2 s. Work that is still there after this wait has outlasted it.
            Response waiting = world.api().waiting(5).get(customer.path());

            assertThat(customer.liveKeys()).contains(old);
            assertThat(waiting.at("/work/status")).isEqualTo("RUNNING");
            assertThat(outage.hits()).isPositive();
        }

        String current = customer.isSound().isAtRest().at("/serviceAccount/keyId");
        assertThat(customer.liveKeys()).containsExactly(current);
        assertThat(keyIn(copiesOf(customer))).isEqualTo(current);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @Execution(CONCURRENT)
    void aCustomerThatHasLeftStaysGoneWhenItsRecordAndItsSecretAreLost(boolean force) {
        Customer customer = world.bound();
        customer.awaitMirrored();
        customer.offboard(force).is(200);
        awaitEmptyQueue(customer);
        world.google().secretManager().deleteSecretOf(customer.id());

        Settlement settlement = Backup.none(world, customer.id()).restoreAndRecover();

        assertThat(settlement.ending()).as(settlement.note()).isEqualTo(Settlement.Ending.UNTOUCHED);
        customer.accessToken().is(404);
        assertThat(customer.versions()).isEmpty();
    }

    @Scenario
    void aKeyThatHasNeverBeenAuthorizedIsNeitherMissingNorConfirmedOnceItIsBack() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        IssuedKey admins = world.google().accounts().newAdminAccount(customer.id(), GOOGLE_CREDENTIALS);
        customer.importKey(admins.bytes(), "").is(201);
        customer.awaitMirrored();
        world.google().secretManager().deleteSecretOf(customer.id());

        assertThat(customer.checkHealth().isAtRest().at("/health/status")).isEqualTo("UNKNOWN");
    }

    /** The record, its version, {@code latest} and the mirror's newest copy all have this key. */
    private static void hasAfterACheck(Customer customer, String key) {
        customer.checkHealth().is(200);
        Response checked = customer.awaitRest().isAtRest();
        assertThat(checked.at("/health/status")).isEqualTo("OK");
        assertThat(checked.at("/serviceAccount/keyId")).isEqualTo(key);
        StoredVersion named = world.google().secretManager().version(checked.at("/serviceAccount/secretVersion"));
        assertThat(keyIn(List.of(named))).isEqualTo(key);
        assertThat(keyIn(customer.versions())).isEqualTo(key);
        awaitEmptyQueue(customer);
        assertThat(keyIn(copiesOf(customer))).isEqualTo(key);
        assertThat(customer.get().at("/serviceAccount/mirrored")).isEqualTo("true");
        Patiently.until(() -> customer.accessToken().status() == 200);
    }

    /** The id of the key in the last of these versions; null if it gives none. */
    private static String keyIn(List<StoredVersion> versions) {
        return versions.stream()
                .reduce((earlier, later) -> later)
                .filter(StoredVersion::isEnabled)
                .flatMap(it -> world.google().accounts().identify(it.bytes()))
                .map(SimulatedAccounts.KnownKey::id)
                .orElse(null);
    }

    private static void awaitEmptyQueue(Customer customer) {
        Patiently.until(() -> world.database()
                .query("SELECT FROM mirror_queue WHERE enterprise_id = ?", customer.id())
                .isEmpty());
    }

    private static Connection lockAsPgDumpDoes() throws SQLException {
        Object tables =
                world.database().value("SELECT string_agg(tablename, ', ') FROM pg_tables WHERE schemaname = 'public'");
        Connection dump = world.database().connect();
        dump.setAutoCommit(false);
        try (Statement statement = dump.createStatement()) {
            statement.execute("LOCK TABLE " + tables + " IN ACCESS SHARE MODE");
        }
        return dump;
    }

    private static Optional<Instant> firstLookSince(Instant start, Customer customer) {
        return world.google().calls().of(MIRROR + "/" + customer.id()).stream()
                .map(RecordedCall::arrivedAt)
                .filter(start::isBefore)
                .findFirst();
    }

    private static List<StoredVersion> copiesOf(Customer customer) {
        return world.google().mirror().versionsOf(customer.id());
    }
}
