package dev.emm.onboarding.keyimport;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ImportIT {

    private static final String BOUND = "?alreadyBound=true";

    private final World world = World.shared();

    @Scenario
    void aBoundEnterpriseMovesInWithItsKey() {
        Customer customer = world.unrecorded();
        IssuedKey key = boundElsewhere(customer, GOOGLE_CREDENTIALS);

        Response imported = world.api()
                .send(
                        "PUT",
                        customer.path() + "/service-account" + BOUND,
                        "application/x-www-form-urlencoded",
                        key.data().getBytes(StandardCharsets.UTF_16))
                .is(201)
                .isIn("BOUND");

        assertThat(imported.at("/primaryDomain")).isEqualTo(customer.atGoogle().primaryDomain());
        assertThat(customer.versions())
                .singleElement()
                .extracting(StoredVersion::bytes)
                .isEqualTo(key.bytes());
        assertThat(customer.events()).containsExactly("KEY_IMPORTED");
        assertThat(customer.count(SET_ACCOUNT)).isZero();
        customer.isSound();
    }

    @Scenario
    void aLateCopyOfTheOldKeyDoesNotStandInTheWayOfAnImport() {
        Customer customer = world.bound();
        IssuedKey key = world.google().accounts().addKey(customer.atGoogle().accountSet(), GOOGLE_CREDENTIALS);
        String secret = world.google()
                .secretManager()
                .secretOf(customer.id())
                .orElseThrow()
                .getName();

        try (var held = customer.holdAfter(ADD_VERSION)) {
            var unused = Patiently.meanwhile(() -> customer.importKey(key.bytes(), BOUND));
            held.awaitArrival();
            world.google()
                    .secretManager()
                    .addVersion(secret, customer.versions().get(0).bytes());
        }

        Response imported = customer.isSound().isAtRest();
        assertThat(imported.at("/serviceAccount/keyId")).isEqualTo(key.keyId());
        assertThat(customer.versions()).last().extracting(StoredVersion::bytes).isEqualTo(key.bytes());
    }

    @Scenario
    void aPkcs12KeyNeedsItsAccountsAddress() {
        Customer customer = world.unrecorded();
        IssuedKey key = boundElsewhere(customer, PKCS12);

        customer.importKey(key.bytes(), BOUND).isProblem(400, "invalid-request").saying("accountEmail");
        customer.importKey(key.bytes(), BOUND + "&accountEmail=" + key.accountEmail())
                .is(201);

        customer.accessToken().is(200);
        customer.rotate(true).is(201);
        assertThat(customer.liveKeys()).hasSize(1).doesNotContain(key.keyId());
        customer.isSound();
    }

    @Scenario
    void anAdminsOwnAccountIsBound() {
        Customer customer = world.enrolled();
        IssuedKey key = ownAccount(customer);

        customer.importKey(key.bytes(), "").is(201).isIn("BOUND");

        assertThat(customer.atGoogle().accountSet()).isEqualTo(key.accountEmail());
        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isZero();
        customer.isSound();
    }

    @Scenario
    void aLostKeyIsMadeGoodWithAnotherAccount() {
        Customer customer = world.bound();
        world.google().secretManager().destroy(customer.get().at("/serviceAccount/secretVersion"));

        customer.importKey(ownAccount(customer).bytes(), "").is(201).isIn("BOUND");

        customer.accessToken().is(200);
        customer.isSound();
    }

    @Scenario
    void aRefusedImportLeavesTheWorkingKeyCurrent() {
        Customer customer = world.bound();
        String keyId = customer.get().at("/serviceAccount/keyId");
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.suffers(UNAVAILABLE, SET_ACCOUNT);

        customer.importKey(ownAccount(customer).bytes(), "")
                .isProblem(422, "google-refused")
                .isIn("BOUND");

        assertThat(customer.isSound().isAtRest().at("/serviceAccount/keyId")).isEqualTo(keyId);
        assertThat(customer.get().at("/serviceAccount/secretVersion")).endsWith("/3");
    }

    @Scenario
    void aRefusedRepeatCountsIfTheNewAccountCanRead() {
        Customer customer = world.bound();
        IssuedKey key = ownAccount(customer);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);
        customer.suffers(REFUSE, SET_ACCOUNT);

        assertThat(customer.importKey(key.bytes(), "").is(201).at("/serviceAccount/email"))
                .isEqualTo(key.accountEmail());

        customer.isSound();
    }

    @Scenario
    void whileNobodyKnowsWhichAccountIsBoundEveryKeyIsKept() {
        Customer customer = world.bound();
        IssuedKey key = ownAccount(customer);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);
        try (var refusals =
                customer.suffers(Fault.of(REFUSE, SET_ACCOUNT, GET_ENTERPRISE).untilCleared())) {
            customer.importKey(key.bytes(), "").isProblem(422, "google-refused").saying("the current key stays");
        }
        customer.isSound().isBlockedBy("google-refused");
        customer.rotate(true).isProblem(409, "out-of-order");
        assertThat(customer.enabledVersions()).containsExactly(1, 2);

        assertThat(customer.importKey(new byte[0], BOUND).is(201).at("/serviceAccount/email"))
                .isEqualTo(key.accountEmail());

        customer.isSound();
    }

    @Scenario
    void anImportedKeyThatDiesIsNeverReplacedByAMintedOne() {
        Customer customer = world.enrolled();
        IssuedKey key = ownAccount(customer);
        try (var stall = customer.stallsAt(SET_ACCOUNT)) {
            customer.async().importKey(key.bytes(), "").is(202);
            customer.awaitProblem("unavailable");
            world.google().accounts().deleteKey(key.accountEmail(), key.keyId());

            customer.awaitRest().isBlockedBy("key-rejected");
        }
        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isZero();
    }

    @Scenario
    void anImportedKeyThatGoogleNeverAcceptedDisplacesNoOlderVersion() {
        Customer customer = world.enrolled();
        String secret = world.google()
                .secretManager()
                .createSecret("emm-esa-" + customer.id(), Map.of("managed-by", "emm-onboarding"));
        world.google()
                .secretManager()
                .addVersion(secret, boundElsewhere(customer, GOOGLE_CREDENTIALS).bytes());
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.importKey(ownAccount(customer).bytes(), "").isProblem(422, "google-refused");

        customer.provision("bind", false).is(201);

        assertThat(customer.enabledVersions()).containsExactly(1, 2);
    }

    @Scenario
    void aKeyThatCannotServeIsRefusedBeforeAnythingIsStored() {
        Customer customer = world.enrolled();
        Customer other = world.bound();
        IssuedKey dead = ownAccount(customer);
        world.google().accounts().deleteKey(dead.accountEmail(), dead.keyId());

        customer.importKey(dead.bytes(), "").isProblem(422, "key-rejected");
        customer.importKey(ownAccount(customer).bytes(), BOUND)
                .isProblem(422, "google-refused")
                .saying("not authorized");
        customer.importKey(ownAccount(customer).bytes(), "?accountEmail=a@example.com")
                .is(400)
                .saying("accountEmail");
        customer.importKey(world.google().accounts().masterKey().bytes(), BOUND).isProblem(422, "account-not-allowed");
        customer.importKey(other.versions().get(0).bytes(), "").isProblem(422, "account-not-allowed");
        customer.importKey("hello".getBytes(UTF_8), "").isProblem(400, "invalid-request");
        customer.importKey(new byte[0], "").isProblem(409, "key-lost");

        assertThat(world.google().secretManager().secretOf(customer.id())).isEmpty();
        assertThat(customer.events()).containsExactly("ENROLLED");
    }

    @Scenario
    void anImportThatFailsDoesNotHideTheBlockedWorkThatItReplaced() {
        Customer customer = world.enrolled();
        customer.suffers(REFUSE, SET_ACCOUNT);
        customer.provision().isProblem(422, "google-refused");

        customer.suffers(Fault.of(Fault.Kind.THROTTLE, ADD_VERSION).times(3));
        customer.importKey(ownAccount(customer).bytes(), "").is(503);

        customer.isSound().isIn("KEY_VERIFIED").isBlockedBy("unavailable");
        customer.provision().is(201);
    }

    @Scenario
    void validateOnlyRunsEveryCheckAndStoresNothing() {
        Customer customer = world.unrecorded();
        IssuedKey key = boundElsewhere(customer, GOOGLE_CREDENTIALS);
        String dryRun = BOUND + "&validateOnly=true";

        customer.importKey(key.bytes(), dryRun).is(204);
        customer.importKey(ownAccount(customer).bytes(), dryRun).isProblem(422, "google-refused");
        customer.importKey(new byte[0], dryRun).isProblem(409, "key-lost");

        customer.get().is(404);
        assertThat(customer.calls()).noneMatch(call -> call.method().isSecretWrite());
    }

    @Scenario
    void adoptSaysWhetherAnEmptyBodyIsMeant() {
        Customer customer = world.bound();
        byte[] file = customer.versions().get(0).bytes();

        customer.importKey(new byte[0], BOUND + "&adopt=false")
                .isProblem(400, "invalid-request")
                .saying("empty");
        customer.importKey(file, BOUND + "&adopt=true")
                .isProblem(400, "invalid-request")
                .saying("empty");
        assertThat(customer.events()).doesNotContain("KEY_IMPORTED");

        customer.importKey(new byte[0], BOUND + "&adopt=true").is(201);
        customer.importKey(file, BOUND + "&adopt=false").is(201);
        customer.isSound();
    }

    @Scenario
    void rotationFindsAKeyWhoseFileNamesAnIdThatGoogleDoesNotList() {
        Customer customer = world.unrecorded();
        IssuedKey key = boundElsewhere(customer, GOOGLE_CREDENTIALS);
        String other =
                world.google().accounts().addKey(key.accountEmail(), PKCS12).keyId();
        customer.importKey(key.data().replace(key.keyId(), "placeholder").getBytes(UTF_8), BOUND)
                .is(201);

        String successor = customer.rotate(true).is(201).at("/serviceAccount/keyId");

        assertThat(customer.liveKeys()).containsExactly(other, successor);
        customer.isSound();
    }

    @Scenario
    void anImportNeedsARecordOrAlreadyBoundAndNoOtherWork() {
        Customer unrecorded = world.unrecorded();
        unrecorded
                .importKey(ownAccount(unrecorded).bytes(), "")
                .isProblem(404, "enterprise-not-found")
                .saying("alreadyBound");

        Customer busy = world.enrolled();
        try (var stall = busy.stallsAt(GET_SERVICE_ACCOUNT)) {
            busy.async().provision().is(202);
            busy.importKey(ownAccount(busy).bytes(), "").isProblem(409, "work-in-progress");
        }
    }

    @Scenario
    void anImportWhoseKeyCannotBeStoredIsNotAcceptedAndCanBeSentAgain() {
        Customer customer = world.bound();
        IssuedKey key = ownAccount(customer);
        try (var outage = customer.suffers(Fault.of(LOSE_REPLY, ADD_VERSION).untilCleared())) {
            customer.async().importKey(key.bytes(), "").isProblem(503, "unavailable");
        }

        customer.importKey(key.bytes(), "").is(201);

        assertThat(customer.atGoogle().accountSet()).isEqualTo(key.accountEmail());
        customer.isSound();
    }

    @Test
    void afterItsRecordIsLostEveryEnterpriseComesBackByAdoption() {
        try (var lost = new World()) {
            Replica before = lost.start();
            List<Customer> fleet = Stream.generate(lost::enrolled).limit(4).toList();
            fleet.get(0).provision().is(201);
            fleet.get(1).provision("keyType", "pkcs12").is(201);
            fleet.get(2).provision().is(201);
            fleet.get(2).rotate(true).is(201);
            fleet.get(3).provision().is(201);
            lost.google()
                    .secretManager()
                    .addVersion(
                            lost.google()
                                    .secretManager()
                                    .secretOf(fleet.get(3).id())
                                    .orElseThrow()
                                    .getName(),
                            "stray".getBytes(UTF_8));
            before.close();
            lost.database().sql("TRUNCATE enterprise CASCADE");
            lost.start();

            fleet.get(1).importKey(new byte[0], BOUND).is(400).saying("accountEmail");
            for (Customer customer : fleet) {
                String account = customer.equals(fleet.get(1))
                        ? "&accountEmail=" + customer.atGoogle().accountSet()
                        : "";
                customer.importKey(new byte[0], BOUND + account).is(201).isIn("BOUND");
                customer.accessToken().is(200);
            }

            assertThat(lost.promises().broken()).isEmpty();
        }
    }

    private IssuedKey boundElsewhere(Customer customer, IssuedKey.Type type) {
        return world.google().playEmm().bind(customer.id(), type);
    }

    private IssuedKey ownAccount(Customer customer) {
        return world.google().accounts().newAdminAccount(customer.id(), GOOGLE_CREDENTIALS);
    }
}
