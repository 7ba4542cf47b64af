package dev.emm.onboarding.offboarding;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class ErasureIT {

    private final World world = World.shared();

    @Test
    void noTableKeepsTheNameOrTheDomainOfAnErasedCustomer() {
        String domain = "erased-" + World.newDomain();
        Customer customer = enrolledAfterARefusal(domain);
        customer.suffers(REFUSE, GET_SERVICE_ACCOUNT);
        customer.via(keyed()).provision().is(422);
        customer.via(keyed()).provision().is(201);
        customer.accessToken().is(200);
        customer.via(keyed()).checkHealth().is(200);
        String name = customer.offboard(false).is(200).at("/name");
        assertThat(world.database().dump()).contains(name, domain);

        Response erased = erase(customer).is(200).isIn("UNENROLLED");

        assertThat(erased.json().propertyNames()).doesNotContain("name", "primaryDomain");
        assertThat(world.database().dump()).doesNotContainIgnoringCase(name, domain);
        assertThat(world.api().get("/enterprises?domain=" + domain).each("enterprises", "id"))
                .isEmpty();
        customer.isSound();
    }

    @Test
    void aCompletedSignUpKeepsNothingOfTheCustomer() {
        String admin = "it@erased-" + World.newDomain();
        Response signup =
                keyed().post("/signups", Api.json("callbackUrl", "https://console.example/", "adminEmail", admin));
        var visit = world.google().signups().visit(signup.is(201).at("/url"));
        keyed().post(signup.header("Location") + "/complete", Api.json("enterpriseToken", visit.enterpriseToken()))
                .is(201);
        Customer customer = world.customer(visit.enterpriseId());
        String name = customer.offboard(false).is(200).at("/name");
        assertThat(world.database().dump()).contains(name);

        erase(customer).is(200);

        assertThat(world.database().dump()).doesNotContain(name, admin);
    }

    @Test
    void theAddressesThatTheFirstReleasesOffboardingLeftAreErasedToo() {
        Customer customer = offboarded();
        world.database()
                .sql(
                        "UPDATE enterprise SET details = '{\"administrators\": [\"it@left.example\"]}' WHERE id = ?",
                        customer.id());

        erase(customer).is(200);

        assertThat(world.database().dump()).doesNotContain("left.example");
    }

    @Test
    void theAuditTrailStaysAndNamesWhoErasedOnce() {
        Customer customer = offboarded();

        erase(customer).is(200);
        erase(customer).is(200);

        assertThat(customer.events()).startsWith("ENROLLED").endsWith("UNENROLLED", "ERASED");
        assertThat(world.api().get(customer.path() + "/events?type=ERASED").each("events", "actor"))
                .containsExactly("console");
    }

    @Test
    void aCustomerThatHasNotLeftIsNeitherErasedNorOffboarded() {
        Customer customer = world.bound();

        erase(customer).isProblem(409, "out-of-order").saying("Offboard it first");
        world.api().delete(customer.path() + "?erase=true&force=true").isProblem(409, "out-of-order");

        assertThat(customer.get().isIn("BOUND").isAtRest().at("/primaryDomain")).isNotNull();
        world.api().delete("/enterprises/nobody?erase=true").isProblem(404, "enterprise-not-found");
    }

    @Test
    void aRecordWithRunningWorkIsErasedOnlyAfterThatWork() {
        Customer customer = offboarded();
        String setStatus = "UPDATE enterprise SET work_status = ?, work_due_at = now() + interval '1 day' WHERE id = ?";
        world.database().sql(setStatus, "RUNNING", customer.id());

        erase(customer).isProblem(409, "work-in-progress");
        world.database().sql(setStatus, "DONE", customer.id());
        erase(customer).is(200);
    }

    private Customer enrolledAfterARefusal(String domain) {
        keyed().post("/enterprises", Api.json("token", "wrong", "primaryDomain", domain))
                .is(422);
        String token = world.google().playEmm().newEnrollmentToken(domain);
        return world.customer(keyed().post("/enterprises", Api.json("token", token, "primaryDomain", domain))
                .is(201)
                .at("/id"));
    }

    private Customer offboarded() {
        Customer customer = world.enrolled();
        customer.offboard(false).is(200);
        return customer;
    }

    private Response erase(Customer customer) {
        return world.api().delete(customer.path() + "?erase=true");
    }

    private Api keyed() {
        return world.api().keyed(UUID.randomUUID().toString());
    }
}
