package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.PROXY_PAGE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.CREATE_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_KEYS;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.List;

/** Whatever has been failing for {@code emm.work.stall-after} needs attention. */
abstract class StallHistories extends Histories {

    private final Replica replica;

    StallHistories(World world, Replica replica) {
        super(world);
        this.replica = replica;
    }

    @Scenario
    void aRotationThatCannotEvenListKeysStallsAndEnds() {
        Customer customer = world.bound();
        List<String> keys = customer.liveKeys();
        customer.suffers(
                Fault.of(PROXY_PAGE, LIST_KEYS).withStatus(404).withoutActing().untilCleared());

        customer.async().rotate(true).is(202);

        customer.isSound().isIn("BOUND").isAtRest();
        assertThat(customer.events()).endsWith("WORK_FAILED");
        assertThat(customer.liveKeys()).isEqualTo(keys);
    }

    @Scenario
    void aRotationThatHasSwitchedKeysStallsAndGoesOn() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        try (var outage = keepsSuffering(customer, UNAVAILABLE, DELETE_KEY)) {
            customer.async().rotate(true).is(202);
            awaitStall(customer);
        }

        customer.isSound().isAtRest();
        assertThat(customer.liveKeys()).hasSize(1).doesNotContain(old);
    }

    @Scenario
    void anEarlierStallDoesNotCutShortTheWaitForTheListOfKeys() {
        Customer customer = world.bound();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, DELETE_KEY)) {
            customer.async().rotate(true).is(202);
            awaitStall(customer);
            customer.behaves(Trait.KEY_LIST_LAG, Duration.ofSeconds(2));
        }

        customer.isSound().isAtRest();
        assertThat(customer.events()).doesNotContain("WORK_BLOCKED");
    }

    @Scenario
    void stalledWorkIsShownListedCountedAndToldOnceAndGoesOnTrying() {
        Customer customer = world.enrolled();
        try (var outage = keepsSuffering(customer, API_DISABLED, CREATE_SECRET)) {
            assertThat(customer.async().provision().is(202).at("/work/stalled")).isNotEqualTo("true");

            assertThat(awaitStall(customer).at("/work/status")).isEqualTo("RUNNING");
            assertThat(needsAttention(customer)).isTrue();
            Patiently.until(() -> replica.metric("emm_work_stalled") >= 1);
            int tries = outage.hits();
            Patiently.until(() -> outage.hits() > tries + 1);
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.events()).containsOnlyOnce("WORK_STALLED");
        assertThat(needsAttention(customer)).isFalse();
    }

    @Scenario
    void workThatLosesEveryReplyStallsThoughItWaitsOutQuietPeriods() {
        Customer customer = world.enrolled();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, GET_SERVICE_ACCOUNT)) {
            customer.async().provision().is(202);

            awaitStall(customer);
        }

        assertThat(customer.events()).containsOnlyOnce("WORK_STALLED");
    }

    @Scenario
    void stalledWorkGivesWayToAnImport() {
        Customer customer = world.enrolled();
        IssuedKey admins = adminsKey(customer);
        customer.stallsAt(GET_SERVICE_ACCOUNT);
        customer.async().provision().is(202);
        awaitStall(customer);

        customer.importKey(admins.bytes(), "").is(201).isIn("BOUND");

        assertThat(customer.atGoogle().accountSet()).isEqualTo(admins.accountEmail());
        assertThat(needsAttention(customer)).isFalse();
    }

    @Scenario
    void aFailedImportDoesNotForgetTheEnrollmentWhoseStalledJudgementItReplaced() {
        Customer customer = boundToAdminsAccount();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, Method.ACCESS_VERSION)) {
            enrollAnew(customer).is(200);
            awaitStall(customer);
            customer.suffers(Fault.of(Fault.Kind.THROTTLE, Method.ADD_VERSION).times(3));

            customer.importKey(adminsKey(customer).bytes(), "").isProblem(503, "unavailable");
        }

        customer.awaitRest().isIn("ENROLLED").isAtRest();
    }

    @Scenario
    void waitingForANewKeyOrAnOverlapIsNotFailing() {
        Customer overlapping = world.bound();
        overlapping.async().rotate(false).is(202);
        Customer waiting = world.enrolled();
        waiting.behaves(Trait.KEY_DELAY, Duration.ofDays(1));
        waiting.async().provision().is(202);
        Customer failingSinceLater = world.enrolled();
        try (var stall = failingSinceLater.stallsAt(CREATE_SECRET)) {
            failingSinceLater.async().provision().is(202);

            awaitStall(failingSinceLater);
        }

        assertThat(overlapping.events()).doesNotContain("WORK_STALLED");
        assertThat(needsAttention(overlapping)).isFalse();
        assertThat(waiting.events()).doesNotContain("WORK_STALLED");
    }

    @Scenario
    void healthThatStaysUnknownNeedsAttentionUntilItIsKnown() {
        Customer customer = world.bound();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, TOKEN)) {
            customer.checkHealth().is(200);

            Patiently.until(() -> needsAttention(customer));
            Patiently.until(() -> replica.metric("emm_health_unknown_lasting") >= 1);
        }

        Patiently.until(() -> !needsAttention(customer));
        assertThat(customer.get().at("/health/status")).isEqualTo("OK");
        assertThat(customer.events()).doesNotContain("KEY_UNHEALTHY");
    }

    private static Response awaitStall(Customer customer) {
        return Patiently.until(customer::get, it -> "true".equals(it.at("/work/stalled")));
    }
}
