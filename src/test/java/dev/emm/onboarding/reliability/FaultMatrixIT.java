package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

/** Every upstream call of every flow, with every fault. The calls are found by running the flow untroubled. */
class FaultMatrixIT {

    private static final int SAMPLE = 120;

    private final World world = World.shared();

    @TestFactory
    @Execution(CONCURRENT)
    List<DynamicTest> aSampleOfCallsAndFaultsEndsSound() {
        return shuffledCases().subList(0, SAMPLE);
    }

    @TestFactory
    @Execution(CONCURRENT)
    @Tag("slow")
    List<DynamicTest> everyCallWithEveryFaultEndsSound() {
        return shuffledCases();
    }

    private List<DynamicTest> shuffledCases() {
        List<DynamicTest> cases = new ArrayList<>();
        for (Flow flow : Flow.values()) {
            List<Method> calls = untroubledCalls(flow);
            for (int position = 0; position < calls.size(); position++) {
                Method method = calls.get(position);
                int earlier = Collections.frequency(calls.subList(0, position), method);
                for (Fault.Kind kind : Fault.Kind.values()) {
                    if (kind.appliesTo(method)) {
                        Fault fault = Fault.of(kind, method).skipping(earlier);
                        String name = "%s: %s at call %s, %s".formatted(flow, kind, position + 1, method);
                        cases.add(DynamicTest.dynamicTest(name, () -> run(flow, fault, method, name)));
                    }
                }
            }
        }
        // Side by side, the same failure of many enterprises at once would rightly open a circuit breaker.
        Collections.shuffle(cases, new Random(1));
        return cases;
    }

    private List<Method> untroubledCalls(Flow flow) {
        Flow.Ready ready = flow.prepare(world);
        int before = ready.customer().calls().size();
        assertThat(ready.send(ready.customer())).matches(ready.isDone());
        return ready.customer().calls().stream()
                .skip(before)
                .map(RecordedCall::method)
                .toList();
    }

    private void run(Flow flow, Fault fault, Method method, String name) {
        Flow.Ready ready = flow.prepare(world);
        Customer customer = ready.customer();
        // Each unknown of Google's has both its answers, spread over the cases.
        var coin = new Random(name.hashCode());
        customer.behaves(Trait.LEGACY_ERRORS, coin.nextBoolean());
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, coin.nextBoolean() || flow == Flow.IMPORT_OVER_BOUND);
        var injection = customer.suffers(fault.withStatus(List.of(200, 403, 502).get(coin.nextInt(3))));

        Response answer = ready.send(customer);

        assertThat(injection.hits()).as(name).isOne();
        if (answer.status() >= 400) {
            assertThat(answer.at("/type"))
                    .as(name + ": " + answer)
                    .isEqualTo(designedProblem(flow, fault.kind(), method));
            if (customer.get().status() == 200) {
                customer.isSound();
            }
            ready.send(customer);
        }
        assertThat(customer.isSound().isAtRest()).as(name).matches(ready.isDone());
    }

    private static String designedProblem(Flow flow, Fault.Kind kind, Method method) {
        if (kind == REFUSE && method.api() == Method.Api.PLAY_EMM) {
            return "urn:emm-onboarding:google-refused";
        }
        if (!flow.isImport()) {
            return "no problem at all";
        }
        return kind == REFUSE && method == TOKEN ? "urn:emm-onboarding:key-rejected" : "urn:emm-onboarding:unavailable";
    }
}
