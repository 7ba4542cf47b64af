package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.UUID;

/** A repeat of a request gets the outcome of the work that it started or joined, whatever ran since. */
abstract class ReplayHistories extends Histories {

    ReplayHistories(World world) {
        super(world);
    }

    @Scenario
    void aRotationThatSucceededIsNotBlamedForALaterRefusal() {
        Customer customer = world.bound();
        Customer first = withOneKey(customer);
        first.async().rotate(true).is(202);
        customer.awaitRest();
        customer.behaves(Trait.KEYS_API_OPEN, false);
        customer.rotate(true).isProblem(422, "google-refused");

        first.rotate(true).is(201);

        assertThat(customer.count(INSERT_KEY)).isOne();
    }

    @Scenario
    void aRotationThatWasRefusedIsNotCreditedWithALaterSuccess() {
        Customer customer = world.bound();
        Customer first = withOneKey(customer);
        customer.behaves(Trait.KEYS_API_OPEN, false);
        first.async().rotate(true).is(202);
        customer.awaitRest();
        customer.behaves(Trait.KEYS_API_OPEN, true);
        customer.rotate(true).is(201);

        first.rotate(true).isProblem(422, "google-refused");
    }

    @Scenario
    void aRequestThatJoinedARotationSharesItsOutcome() {
        Customer customer = world.bound();
        Customer joiner = withOneKey(customer);
        try (var hold = customer.holdBefore(INSERT_KEY)) {
            customer.async().rotate(true).is(202);
            joiner.async().rotate(true).is(202);
        }
        customer.awaitRest();
        customer.behaves(Trait.KEYS_API_OPEN, false);
        customer.rotate(true).isProblem(422, "google-refused");

        joiner.rotate(true).is(201);
    }

    @Scenario
    void anOnboardingThatSucceededStaysSoAfterAnOffboarding() {
        Customer customer = world.enrolled();
        Customer first = withOneKey(customer);
        first.async().provision().is(202);
        customer.awaitRest().isIn("BOUND");
        customer.offboard(false).is(200);

        first.provision().is(201);
    }

    /** The customer, through a caller that sends the same Idempotency-Key each time. */
    private Customer withOneKey(Customer customer) {
        return customer.via(world.api().keyed(UUID.randomUUID().toString()));
    }
}
