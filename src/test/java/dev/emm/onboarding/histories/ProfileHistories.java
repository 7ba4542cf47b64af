package dev.emm.onboarding.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;

/** How Google describes an enterprise can change without the EMM's part. A health check brings the record up to date. */
abstract class ProfileHistories extends Histories {

    ProfileHistories(World world) {
        super(world);
    }

    @Scenario
    void theTypeAndTheAdministratorsAreShownRefreshedAndDropped() {
        Customer customer = world.unrecorded();
        SimulatedPlayEmm playEmm = world.google().playEmm();
        playEmm.edit(customer.id(), it -> it.administeredBy(List.of("ada@example.com")));
        world.api().put(customer.path()).is(201);

        Response bound = customer.provision().is(201);
        assertThat(bound.at("/enterpriseType"))
                .isNotNull()
                .isEqualTo(customer.atGoogle().profile().enterpriseType());
        assertThat(bound.at("/administrators")).isEqualTo("[\"ada@example.com\"]");

        playEmm.edit(
                customer.id(),
                it -> it.upgradedTo(World.newDomain()).administeredBy(List.of("bo@example.com", "cy@example.com")));
        Response checked = customer.checkHealth().is(200);
        assertThat(checked.at("/enterpriseType")).isEqualTo("managedGoogleDomain");
        assertThat(checked.at("/managedGoogleDomainType"))
                .isNotNull()
                .isEqualTo(customer.atGoogle().profile().managedGoogleDomainType());
        assertThat(checked.at("/primaryDomain")).isEqualTo(customer.atGoogle().primaryDomain());
        assertThat(checked.at("/administrators")).isEqualTo("[\"bo@example.com\",\"cy@example.com\"]");

        Response ended = customer.offboard(false).is(200);
        assertThat(ended.at("/enterpriseType")).isEqualTo("managedGoogleDomain");
        assertThat(ended.at("/administrators")).isNull();
        assertThat(world.database().dump()).doesNotContain("ada@example.com", "bo@example.com");
    }
}
