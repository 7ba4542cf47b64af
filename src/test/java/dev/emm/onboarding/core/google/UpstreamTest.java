package dev.emm.onboarding.core.google;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.problem.ProblemType;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreaker.State;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.net.URI;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

class UpstreamTest {

    private static final Duration LONG = Duration.ofHours(1);
    private static final Outcome<String> DONE = new Outcome.Done<>("done");
    private static final Outcome<String> LOST = Outcome.Unknown.because("No answer.");
    private static final Outcome<String> DENIED =
            new Outcome.NotDone<String>(ProblemType.UNAVAILABLE.because("Denied."), Duration.ZERO).confinedToSubject();

    private final CircuitBreaker breaker = CircuitBreaker.of(
            "test",
            CircuitBreakerConfig.custom()
                    .slidingWindowSize(4)
                    .permittedNumberOfCallsInHalfOpenState(2)
                    .waitDurationInOpenState(LONG)
                    .build());
    private final Upstream upstream =
            new Upstream("test", LONG, breaker, new CallLimits(8, 1_000), ObservationRegistry.NOOP);
    private final Disposable.Composite hanging = Disposables.composite();

    @AfterEach
    void hangUp() {
        hanging.dispose();
    }

    @Test
    void failuresOfManySubjectsPauseEverybody() {
        IntStream.range(0, 4).forEach(subject -> call(subject, LOST));

        assertThat(call("healthy", DONE)).asString().contains("too many have failed");
        assertThat(call(0, DONE)).asString().contains("too many have failed");
    }

    @Test
    void oneSubjectsFailuresCountOnce() {
        IntStream.range(0, 50).forEach(attempt -> call("broken", LOST));

        assertThat(breaker.getMetrics().getNumberOfFailedCalls()).isOne();
    }

    @Test
    void aSubjectThatHasRecoveredCountsInTheNextOutage() {
        call("one", LOST);
        call("one", DONE);
        call("one", LOST);

        assertThat(breaker.getMetrics().getNumberOfFailedCalls()).isEqualTo(2);
    }

    @Test
    void confinedFailuresNeverCount() {
        IntStream.range(0, 50).forEach(subject -> call(subject, DENIED));
        assertThat(breaker.getMetrics().getNumberOfBufferedCalls()).isZero();

        endAnOutage();
        IntStream.range(50, 100)
                .forEach(subject -> assertThat(call(subject, DENIED)).isEqualTo(DENIED));

        assertHealthyCallsCloseTheBreaker();
    }

    @Test
    void aSuspectNeitherFailsNorHoldsTheTrialsAfterAnOutage() {
        call("broken", LOST);
        endAnOutage();

        IntStream.range(0, 50).forEach(attempt -> call("broken", LOST));
        hang("broken", 2);

        assertHealthyCallsCloseTheBreaker();
    }

    @Test
    void suspectsThatAreAnsweredCloseTheBreaker() {
        IntStream.range(0, 4).forEach(subject -> call(subject, LOST));
        breaker.transitionToHalfOpenState();

        call(0, DONE);
        call(1, DONE);

        assertThat(breaker.getState()).isEqualTo(State.CLOSED);
    }

    @Test
    void aTrialThatIsCancelledLeavesItsPlace() {
        endAnOutage();
        hang("impatient", 2);

        hanging.dispose();

        assertHealthyCallsCloseTheBreaker();
    }

    @Test
    void suspectsThatHangLeaveHalfTheRoom() {
        call("broken", LOST);
        hang("broken", 50);
        hang("slow", 3);
        assertThat(call("healthy", DONE)).isEqualTo(DONE);

        hang("slow", 1);
        assertThat(call("healthy", DONE)).asString().contains("there are too many");
    }

    @Test
    void aSpentQuotaPausesNoOtherAndShowsUnderTheServicesName() {
        var meters = new SimpleMeterRegistry();
        URI url = URI.create("https://google.example");
        UpstreamFactory.Quotas quotas = new UpstreamFactory(
                        new GoogleSettings("", url, url, LONG), LONG, ObservationRegistry.NOOP, meters)
                .quotasOf("store", 60_000);

        for (int subject = 0; subject < 20; subject++) {
            assertThat(quotas.reads().call("list", subject, Mono.just(LOST)).block())
                    .isEqualTo(LOST);
        }

        assertThat(quotas.reads().call("list", 0, Mono.just(DONE)).block()).isInstanceOf(Outcome.NotDone.class);
        assertThat(quotas.accesses().call("access", 0, Mono.just(DONE)).block()).isEqualTo(DONE);
        assertThat(quotas.writes().call("add", 0, Mono.just(DONE)).block()).isEqualTo(DONE);
        assertThat(meters.get("resilience4j.circuitbreaker.state").gauges())
                .filteredOn(gauge -> gauge.value() == 1)
                .extracting(gauge ->
                        gauge.getId().getTag("name") + " " + gauge.getId().getTag("state"))
                .containsExactlyInAnyOrder("store open", "store-reads open", "store-writes closed");
    }

    private Outcome<String> call(Object subject, Outcome<String> answer) {
        return upstream.call("method", subject, Mono.just(answer)).block();
    }

    private void hang(String subject, int calls) {
        IntStream.range(0, calls)
                .forEach(call -> hanging.add(
                        upstream.call("method", subject, Mono.never()).subscribe()));
    }

    private void endAnOutage() {
        breaker.transitionToOpenState();
        breaker.transitionToHalfOpenState();
    }

    private void assertHealthyCallsCloseTheBreaker() {
        assertThat(call("healthy", DONE)).isEqualTo(DONE);
        assertThat(call("healthy", DONE)).isEqualTo(DONE);
        assertThat(breaker.getState()).isEqualTo(State.CLOSED);
    }
}
