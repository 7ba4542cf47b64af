package dev.emm.onboarding.enrollment;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACCOUNT_NOT_FOUND;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.RESET;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAUTHENTICATED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_ENTERPRISES;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.Locale;

class EnrollmentIT {

    private final World world = World.shared();
    private final String domain = World.newDomain();
    private final String token = world.google().playEmm().newEnrollmentToken(domain);
    private final String id = world.google().playEmm().enterpriseIdOf(token).orElseThrow();

    @Scenario
    void aTokenEnrollsItsEnterprise() {
        Response enrolled = enroll(token, domain).is(201).isIn("ENROLLED").isAtRest();

        assertThat(enrolled.at("/id")).isEqualTo(id);
        assertThat(enrolled.at("/primaryDomain")).isEqualTo(domain);
        assertThat(world.api().get(enrolled.header("Location")).text()).isEqualTo(enrolled.text());
    }

    @Scenario
    void aPastedTokenAndADomainInCapitalsWork() {
        enroll("\u00a0" + token + "\r\n", " " + domain.toUpperCase(Locale.ROOT) + ". ")
                .is(201);
    }

    @Scenario
    void aWrongTokenIsRefusedOnceAndNeverRepeatedBack() {
        Response refused = enroll("Wr0ng+t0ken/==", domain).isProblem(422, "google-refused");

        assertThat(refused.text()).doesNotContain("Wr0ng");
        assertThat(refused.at("/googleReason")).isNotBlank();
        assertThat(world.google().calls().count(domain, ENROLL)).isOne();
    }

    @EveryPlayFault
    void noFaultMakesTheServiceRepeatAnEnrollment(Fault.Kind kind) {
        world.google().faults().inject(Fault.of(kind, ENROLL).forEnterprise(domain));

        Response answer = enroll(token, domain);

        switch (kind) {
            case REFUSE -> answer.isProblem(422, "google-refused");
            case THROTTLE -> answer.isProblem(503, "unavailable");
            case UNAUTHENTICATED, API_DISABLED ->
                answer.isProblem(503, "unavailable").saying("not at fault");
            case UNAVAILABLE, RESET, ACT_LATE -> answer.isProblem(502, "outcome-unknown");
            default ->
                assertThat(answer.isProblem(502, "outcome-unknown").at("/candidates/0"))
                        .isEqualTo(id);
        }
        assertThat(world.google().calls().count(domain, ENROLL)).isOne();
        world.customer(id).get().isProblem(404, "enterprise-not-found");
    }

    @Scenario
    void theCallerClaimsACandidateAfterALostReply() {
        String recorded = world.google().playEmm().newEnterprise(domain);
        world.api().put("/enterprises/" + recorded).is(201);
        world.google().faults().inject(Fault.of(LOSE_REPLY, ENROLL).forEnterprise(domain));

        assertThat(enroll(token, domain).is(502).at("/candidates")).isEqualTo("[\"" + id + "\"]");

        world.api().put("/enterprises/" + id).is(201).isIn("ENROLLED");
        world.api().put("/enterprises/" + id).is(200);
        assertThat(world.customer(id).count(GET_ENTERPRISE)).isOne();
    }

    @EveryPlayFault
    void aFaultOfTheListStillLeavesTheOutcomeUnknown(Fault.Kind kind) {
        world.google().faults().inject(Fault.of(LOSE_REPLY, ENROLL).forEnterprise(domain));
        var fault =
                world.google().faults().inject(Fault.of(kind, LIST_ENTERPRISES).forEnterprise(domain));

        Response unknown = enroll(token, domain).isProblem(502, "outcome-unknown");

        assertThat(fault.hits()).isOne();
        assertThat(unknown.at("/candidates")).isIn(null, "[\"" + id + "\"]");
    }

    @EveryPlayFault
    void aClaimIsSafeToRepeatAfterAnyFault(Fault.Kind kind) {
        Customer customer = world.unrecorded();
        customer.suffers(kind, GET_ENTERPRISE);

        assertThat(world.api().put(customer.path()).status()).isIn(kind == REFUSE ? List.of(422) : List.of(201, 503));

        world.api().put(customer.path()).isIn("ENROLLED");
        customer.isSound();
    }

    @Scenario
    void anIdThatGoogleDoesNotKnowIsNotRecorded() {
        world.api().put("/enterprises/LCnobody").isProblem(422, "google-refused");
        world.api().get("/enterprises/LCnobody").isProblem(404, "enterprise-not-found");
    }

    @Scenario
    void aBoundRecordWhoseKeyStillWorksStays() {
        Customer customer = world.bound();
        List<StoredVersion> versions = customer.versions();
        customer.suffers(ACCOUNT_NOT_FOUND, TOKEN);

        enrollAgain(customer, world.google().playEmm().newTokenKeeping(customer.id()))
                .is(200)
                .isIn("BOUND");

        assertThat(customer.versions()).isEqualTo(versions);
        customer.isSound();
    }

    @Scenario
    void aRecordStaysWhileItsKeyCannotBeChecked() {
        Customer customer = world.bound();
        customer.suffers(UNAVAILABLE, TOKEN);

        enrollAgain(customer, world.google().playEmm().newTokenKeeping(customer.id()))
                .is(200)
                .isIn("BOUND");
    }

    @Scenario
    void aRecordWhoseKeyIsDeadStartsOverAndKeepsItsVersions() {
        Customer customer = world.bound();

        enrollAgain(customer, world.google().playEmm().newTokenRestarting(customer.id()))
                .is(201)
                .isIn("ENROLLED");

        assertThat(customer.enabledVersions()).containsExactly(1);
        customer.provision().is(201);
        assertThat(customer.enabledAfterRetention()).containsExactly(2);
        customer.isSound();
    }

    @Scenario
    void anUnenrolledRecordCanBeEnrolledAnew() {
        Customer customer = world.bound();
        customer.offboard(false).is(200);
        world.api().put(customer.path()).isProblem(422, "google-refused");

        enrollAgain(customer, world.google().playEmm().newTokenRestarting(customer.id()))
                .is(201)
                .isIn("ENROLLED");

        customer.provision().is(201);
        customer.isSound();
    }

    private Response enrollAgain(Customer customer, String newToken) {
        return enroll(newToken, customer.atGoogle().primaryDomain());
    }

    private Response enroll(String someToken, String someDomain) {
        return world.api().post("/enterprises", Api.json("token", someToken, "primaryDomain", someDomain));
    }
}
