package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.FaultInjector;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A new enrolment is always recorded. Whether the key is authorized decides, at once or later, if the record starts over. */
abstract class ReenrollmentHistories extends Histories {

    ReenrollmentHistories(World world) {
        super(world);
    }

    @Scenario
    void aNewEnrollmentDoesNotForgetThatAnImportMayHaveBoundAnotherAccount() {
        Customer customer = boundToAdminsAccount();
        IssuedKey second = adminsKey(customer);
        customer.suffers(Fault.Kind.LOSE_REPLY, Method.SET_ACCOUNT);
        FaultInjector.Injection repeats = customer.stallsAt(Method.SET_ACCOUNT);
        customer.async().importKey(second.bytes(), "").is(202);
        Patiently.until(() -> repeats.hits() > 0);

        enrollAgain(customer);

        repeats.close();

        assertThat(isServing(customer).at("/serviceAccount/email")).isEqualTo(second.accountEmail());
    }

    @Scenario
    void anAdminsKeyThatOutlivesTheEnrollmentIsRejectedAndTheRecordStartsOver() {
        Customer customer = boundToAdminsAccount();
        adminUnenrolls(customer);

        assertThat(customer.checkHealth().is(200).at("/health/status")).isEqualTo("REJECTED");
        enrollAnew(customer).is(201).isIn("ENROLLED");

        customer.provision().is(201);
        customer.isSound();
    }

    @ParameterizedTest
    @EnumSource(names = {"ACCESS_VERSION", "TOKEN"})
    void oneFailedCallDoesNotLoseAnEnrollment(Method failing) {
        Customer customer = world.bound();
        customer.suffers(UNAVAILABLE, failing);

        assertThat(enrollAnew(customer).status()).isLessThan(300);

        awaitState(customer, "ENROLLED");
        customer.provision().is(201);
        customer.isSound();
    }

    @ParameterizedTest
    @EnumSource(names = {"ACCESS_VERSION", "TOKEN", "GET_ENTERPRISE"})
    void anEnrollmentIsJudgedOnceAnOutageIsOver(Method failing) {
        Customer customer = boundToAdminsAccount();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, failing)) {
            assertThat(enrollAnew(customer).status()).isLessThan(300);
        }

        awaitState(customer, "ENROLLED");
        assertThat(customer.events()).containsOnlyOnce("REENROLLED");
    }

    @Scenario
    void anEnrollmentThatKeptItsAccountIsFoundBoundOnceAnOutageIsOver() {
        Customer customer = world.bound();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, ACCESS_VERSION)) {
            enrollAgain(customer).isIn("BOUND");
        }
        int reads = customer.count(GET_ENTERPRISE);

        Patiently.until(() -> customer.count(GET_ENTERPRISE) > reads);

        customer.isSound().isIn("BOUND");
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void anOffboardingFromBeforeAnEnrollmentDoesNotEndIt() {
        Customer customer = world.bound();
        try (var stall = customer.stallsAt(UNENROLL)) {
            customer.async().offboard(false).is(202);
            Patiently.until(() -> stall.hits() > 0);
            try (var outage = keepsSuffering(customer, UNAVAILABLE, TOKEN)) {
                assertThat(enrollAnew(customer).status()).isLessThan(300);
            }
        }

        Response settled = Patiently.until(customer::awaitRest, it -> !"UNENROLLING".equals(it.at("/state")));

        assertThat(customer.atGoogle().enrolled()).isTrue();
        settled.isIn("ENROLLED");
    }

    @Scenario
    void anOffboardingFromBeforeAnEnrollmentThatKeptItsAccountDoesNotEndIt() {
        Customer customer = world.bound();
        try (var stall = customer.stallsAt(UNENROLL)) {
            customer.async().offboard(false).is(202);
            Patiently.until(() -> stall.hits() > 0);
            enrollAgain(customer);
        }

        customer.awaitRest();

        assertThat(customer.atGoogle().enrolled()).isTrue();
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"GET_SERVICE_ACCOUNT", "TOKEN", "SET_ACCOUNT"})
    void anEnrollmentThatIsAnsweredLateLeavesTheMainJobThatFollowedIt(Method waitingAt) {
        Customer customer = overtakeEnrollment(world::unrecorded, Customer::holdAfter, waitingAt, Customer::provision);

        customer.isSound().isIn("BOUND");
        assertThat(customer.events()).doesNotContain("REENROLLED", "WORK_BLOCKED");
    }

    @Scenario
    void anEnrollmentThatIsAnsweredLateLeavesTheImportThatFollowedIt() {
        Customer customer = overtakeEnrollment(
                world::unrecorded,
                Customer::holdAfter,
                Method.SET_ACCOUNT,
                it -> it.importKey(adminsKey(it).bytes(), ""));

        customer.awaitRest().isIn("BOUND");
        isServing(customer);
    }

    @Scenario
    void anEnrollmentThatIsAnsweredLateLeavesTheMainJobOfACustomerThatCameBack() {
        Supplier<Customer> offboarded = () -> {
            Customer customer = world.bound();
            customer.offboard(false).isIn("UNENROLLED");
            return customer;
        };

        Customer customer = overtakeEnrollment(offboarded, Customer::holdAfter, TOKEN, Customer::provision);

        customer.awaitRest().isIn("BOUND");
        assertThat(customer.events()).containsOnlyOnce("REENROLLED");
    }

    @Scenario
    void anEnrollmentThatIsAnsweredLateLeavesAMainJobThatMayHaveBound() {
        Customer customer = overtakeEnrollment(
                this::losingTheReplyToSetAccount, Customer::holdAfter, Method.SET_ACCOUNT, Customer::provision);

        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void aMainJobReplacesTheKeyThatALateEnrollmentHasEnded() {
        Customer customer =
                overtakeEnrollment(world::unrecorded, Customer::holdBefore, Method.SET_ACCOUNT, Customer::provision);

        customer.awaitRest().isIn("BOUND");
        isServing(customer);
    }

    @Scenario
    void aLateEnrollmentThatHasEndedAKeyThatMayBeBoundStartsTheRecordOver() {
        Customer customer = overtakeEnrollment(
                this::losingTheReplyToSetAccount, Customer::holdBefore, Method.SET_ACCOUNT, Customer::provision);

        customer.awaitRest().isIn("ENROLLED");
        customer.provision();
        isServing(customer);
    }

    @Scenario
    void theMainJobDoesNotTakeBackAKeyWhoseAccountAnotherSystemHasUnbound() {
        Customer customer = world.bound();
        customer.checkHealth().is(200);
        anotherSystemBinds(customer);
        enrollAgain(customer);
        customer.awaitRest().isIn("ENROLLED");

        customer.provision().isProblem(422, "google-refused").isIn("ENROLLED");

        customer.accessToken().is(409);
    }

    @Scenario
    void theMainJobEndsWithTheStoredKeyOfTheAccountThatAnotherSystemHasBound() {
        Customer customer = world.bound();
        customer.checkHealth().is(200);
        IssuedKey admins = anotherSystemBinds(customer);
        store(customer, admins);
        enrollAgain(customer);
        customer.awaitRest();

        customer.provision();

        assertThat(customer.awaitRest().isIn("BOUND").at("/serviceAccount/keyId"))
                .isEqualTo(admins.keyId());
        assertThat(accountOf(customer)).isEqualTo(admins.accountEmail());
    }

    @Scenario
    void anImportedKeyDoesNotCountAsMintedAfterAnotherImportHasFailed() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.Kind.REFUSE, Method.SET_ACCOUNT);
        customer.importKey(adminsKey(customer).bytes(), "").isProblem(422, "google-refused");
        importIsThrottled(customer, adminsKey(customer), "");
        customer.bind().is(200).isIn("BOUND");
        adminUnenrolls(customer);

        enrollAnew(customer);

        customer.awaitRest().isIn("ENROLLED");
        customer.provision().is(201);
        isServing(customer);
    }

    @Scenario
    void theMainJobNamesTheVersionThatForceHasDisabled() {
        Customer customer = world.bound();
        customer.offboard(true).is(200);
        enrollAgain(customer).isIn("ENROLLED");

        Response refused = customer.provision().isProblem(422, "google-refused");

        assertThat(refused.at("/detail"))
                .containsPattern("(?i)versions?[ /]1\\b")
                .containsIgnoringCase("enable");
        world.google().secretManager().enable(customer.versions().get(0).name());
        customer.provision().is(201).isIn("BOUND");
        customer.accessToken().is(200);
    }

    private Customer losingTheReplyToSetAccount() {
        Customer customer = world.unrecorded();
        customer.suffers(Fault.Kind.LOSE_REPLY, Method.SET_ACCOUNT);
        return customer;
    }

    /**
     * While an enrolment is held at Google, its caller records the enterprise and starts work, which waits at a call. On
     * a busy machine the enrolment may time out first, and then another customer is tried.
     */
    private Customer overtakeEnrollment(
            Supplier<Customer> customers,
            BiFunction<Customer, Method, Breakpoint> hold,
            Method waitingAt,
            Function<Customer, Response> work) {
        return Patiently.until(
                        () -> {
                            Customer customer = customers.get();
                            try (var enrollment = hold.apply(customer, Method.ENROLL);
                                    var stall = customer.stallsAt(waitingAt)) {
                                var answer = Patiently.meanwhile(() -> enrollAnew(customer));
                                enrollment.awaitArrival();
                                world.api().put(customer.path()).is(201);
                                work.apply(customer.async()).is(202);
                                Patiently.until(() -> stall.hits() > 0);
                                enrollment.release();
                                return Optional.of(customer)
                                        .filter(it -> answer.join().status() < 300);
                            }
                        },
                        Optional::isPresent)
                .orElseThrow();
    }
}
