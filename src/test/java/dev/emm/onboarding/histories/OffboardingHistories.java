package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACCOUNT_NOT_FOUND;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Only Google's own word that an enterprise has ended disables its keys. What is inferred leaves them alone. */
abstract class OffboardingHistories extends Histories {

    OffboardingHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @EnumSource
    void anOutageAndThenARefusalDoNotEndAnEnterpriseWhoseKeyIsNotOnRecord(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        var backup = Backup.of(world, customer.id());
        customer.provision("keyType", type.wireName()).is(201);
        backup.restore();
        customer.suffers(UNAVAILABLE, UNENROLL);
        try (var refusals = keepsSuffering(customer, REFUSE, UNENROLL)) {
            // The key is newer than the record, which holds the first request unless its file names no account.
            assertThat(customer.offboard(false).status()).isEqualTo(type == IssuedKey.Type.PKCS12 ? 422 : 409);
        }
        deleteIsRefused(customer);

        customer.get().isBlockedBy("google-refused");
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void aRefusalAndThreeBadSignaturesDoNotEndAnEnterprise() {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, TOKEN).times(3));

        deleteIsRefused(customer);

        customer.get().isBlockedBy("google-refused");
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void aRefusalWhileTheAccountIsNotFoundForAMomentDoesNotEndAnEnterprise() {
        Customer customer = world.bound();
        customer.suffers(Fault.of(ACCOUNT_NOT_FOUND, TOKEN).times(9));
        keepsSuffering(customer, REFUSE, UNENROLL);

        customer.offboard(false);

        customer.awaitRest();
        assertThat(destroyedVersions(customer)).isEmpty();
    }

    @Scenario
    void aDeadKeyOnRecordSaysNothingAboutALiveOneBesideIt() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        var backup = Backup.of(world, customer.id());
        customer.async().rotate(false).is(202);
        Patiently.until(() -> customer.events().contains("KEY_ROTATED"));
        world.google().accounts().deleteKey(customer.atGoogle().accountSet(), old);
        backup.restore();
        keepsSuffering(customer, REFUSE, UNENROLL);

        assertThat(customer.offboard(false).status()).isIn(409, 422);
        customer.offboard(false).isProblem(422, "google-refused");

        assertThat(versionsWithBoundKey(customer)).containsExactly(2);
    }

    @Scenario
    void anEndThatIsOnlyInferredLeavesTheKeyEnabled() {
        Customer customer = world.bound();
        adminUnenrolls(customer);

        customer.offboard(false).is(200).isIn("UNENROLLED");

        assertThat(customer.enabledVersions()).containsExactly(1);
    }

    @Scenario
    void anAdminsKeyThatIsValidButNoLongerAuthorizedLetsTheRecordEnd() {
        Customer customer = boundToAdminsAccount();
        adminUnenrolls(customer);

        customer.offboard(false).is(200).isIn("UNENROLLED");

        customer.retention().passes();
        assertThat(customer.enabledVersions()).containsExactly(1);
    }

    @Scenario
    void forceDoesNotCancelADestructionThatAListDoesNotShowYet() {
        Customer customer = world.bound();
        customer.rotate(true).is(201);
        customer.retention().passes();
        assertThat(destroyedVersions(customer)).containsExactly(1);
        customer.behaves(Trait.VERSION_LAG, Duration.ofHours(1));

        customer.offboard(true).is(200);

        assertThat(customer.enabledVersions()).isEmpty();
        assertThat(destroyedVersions(customer)).containsExactly(1);
    }

    @Scenario
    void coveringAStrayVersionDoesNotCancelItsDestruction() {
        Customer customer = world.bound();
        SimulatedSecretManager secrets = world.google().secretManager();
        String secret = secrets.secretOf(customer.id()).orElseThrow().getName();
        secrets.destroy(secrets.addVersion(secret, "by mistake".getBytes(UTF_8)).name());

        customer.checkHealth().is(200);

        customer.awaitRest();
        assertThat(customer.liveKeys()).containsExactly(latestKey(customer));
        assertThat(destroyedVersions(customer)).containsExactly(2);
    }
}
