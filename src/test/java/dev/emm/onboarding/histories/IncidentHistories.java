package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In an incident Google is wrong about everybody. What the service concludes then costs little, and corrects itself. */
abstract class IncidentHistories extends Histories {

    IncidentHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aDeleteThatIsRefusedLikeEveryOtherCallBlocks(boolean adminsAccount) {
        Customer customer = adminsAccount ? boundToAdminsAccount() : world.bound();
        customer.checkHealth().is(200);
        customer.behaves(Trait.INCIDENT, Incident.PLAY_EMM_REFUSES);

        customer.offboard(false).isProblem(422, "google-refused");

        customer.get().isIn("UNENROLLING").isBlockedBy("google-refused");
        assertThat(customer.enabledVersions()).containsExactly(1);
    }

    @ParameterizedTest
    @EnumSource(names = "NONE", mode = EnumSource.Mode.EXCLUDE)
    void aRejectionFromAnIncidentEndsWithIt(Incident incident) {
        Customer customer = world.bound();
        customer.checkHealth().is(200);
        customer.behaves(Trait.INCIDENT, incident);
        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("REJECTED");

        customer.behaves(Trait.INCIDENT, Incident.NONE);

        isServing(customer);
    }

    @ParameterizedTest
    @EnumSource
    void theMainJobUndoesAStartOverThatWasWrong(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        String keyId = customer.checkHealth().at("/serviceAccount/keyId");
        customer.behaves(Trait.INCIDENT, Incident.READS_REFUSED);
        enrollAgain(customer);
        customer.awaitRest().isIn("ENROLLED");

        customer.behaves(Trait.INCIDENT, Incident.NONE);
        Response bound = customer.provision().is(201).isIn("BOUND");

        customer.accessToken().is(200);
        assertThat(bound.at("/serviceAccount/keyId")).isEqualTo(keyId);
        assertThat(customer.count(SET_ACCOUNT)).isOne();
        assertThat(actorsOf(customer, "KEY_IMPORTED")).containsExactly("system");
    }

    @Scenario
    void anAdminsAccountMustReadAgainBeforeItIsAdopted() {
        Customer customer = boundToAdminsAccount();
        customer.behaves(Trait.INCIDENT, Incident.READS_REFUSED);
        enrollAgain(customer);
        customer.awaitRest().isIn("ENROLLED");
        customer.provision().isProblem(422, "google-refused");

        customer.behaves(Trait.INCIDENT, Incident.NONE);
        customer.provision().is(201);

        isServing(customer);
        assertThat(customer.count(SET_ACCOUNT)).isOne();
    }
}
