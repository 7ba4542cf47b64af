package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Fault.Kind;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FaultsIT extends SimulatorFixture {

    private final String email =
            google.accounts().newAdminAccount(id, IssuedKey.Type.PKCS12).accountEmail();

    @ParameterizedTest
    @CsvSource({
        "REFUSE, 400, FAILED_PRECONDITION, false",
        "UNAVAILABLE, 503, UNAVAILABLE, false",
        "THROTTLE, 429, RATE_LIMIT_EXCEEDED, false",
        "UNAUTHENTICATED, 401, UNAUTHENTICATED, false",
        "API_DISABLED, 403, SERVICE_DISABLED, false",
        "PROXY_PAGE, 502, <html>, true"
    })
    void someFaultsAnswer(Kind kind, int status, String text, boolean acts) {
        google.faults().inject(Fault.of(kind, SET_ACCOUNT));

        HttpResponse<String> reply = witness.setAccount(id, email);

        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(reply.body()).contains(text);
        assertThat(reply.headers().firstValue("Retry-After").isPresent()).isEqualTo(status == 429);
        assertThat(isBound()).isEqualTo(acts);
    }

    @ParameterizedTest
    @CsvSource({"RESET, false", "LOSE_REPLY, true", "HALF_BODY, true"})
    void othersBreakTheConnection(Kind kind, boolean acts) {
        google.faults().inject(Fault.of(kind, SET_ACCOUNT));

        assertThatThrownBy(() -> witness.setAccount(id, email)).hasCauseInstanceOf(IOException.class);

        assertThat(isBound()).isEqualTo(acts);
        assertThat(google.calls().of(id)).extracting(RecordedCall::acted).containsExactly(acts);
    }

    @Test
    void aHangingCallActsWhileLaterOnesAreAnswered() {
        google.faults().inject(Fault.of(Kind.HANG, SET_ACCOUNT));

        var hanging = witness.startSetAccount(id, email);

        await().until(this::isBound);
        assertThat(witness.setAccount(id, email).statusCode()).isEqualTo(200);
        assertThat(hanging).isNotDone();
    }

    @Test
    void aLateActLandsAfterItsCallerHasFailed() {
        google.faults().inject(Fault.of(Kind.ACT_LATE, SET_ACCOUNT).withDelay(Duration.ofDays(1)));
        google.faults().inject(Fault.of(Kind.ACT_LATE, SET_ACCOUNT).withDelay(Duration.ofMillis(50)));

        assertThatThrownBy(() -> witness.setAccount(id, email)).hasCauseInstanceOf(IOException.class);
        assertThat(isBound()).isFalse();

        assertThatThrownBy(() -> witness.setAccount(id, email)).hasCauseInstanceOf(IOException.class);
        await().until(() -> isBound() && google.faults().pendingLateActs() == 1);
    }

    @Test
    void aFaultStrikesOnlyTheCallsThatItNames() {
        google.faults().inject(Fault.of(Kind.REFUSE).forEnterprise("another").untilCleared());
        var injection = google.faults()
                .inject(Fault.of(Kind.UNAVAILABLE).forEnterprise(id).skipping(1).times(2));

        assertThat(statusesOf(4)).containsExactly(200, 503, 503, 200);
        assertThat(injection.hits()).isEqualTo(2);
    }

    @Test
    void randomFaultsRepeatWithTheirSeed() {
        Runnable seed =
                () -> google.faults().randomly(7, 0.5, Set.of(Kind.UNAVAILABLE), Set.of(SET_ACCOUNT), Duration.ZERO);
        seed.run();
        List<Integer> first = statusesOf(12);
        seed.run();

        assertThat(statusesOf(12)).isEqualTo(first).contains(200, 503);
    }

    @Test
    void gatesHoldACallOnEitherSideOfItsAct() {
        Breakpoint before = google.faults().holdBefore(SET_ACCOUNT, id);
        Breakpoint after = google.faults().holdAfter(SET_ACCOUNT, id);
        var reply = witness.startSetAccount(id, email);

        before.awaitArrival();
        assertThat(isBound()).isFalse();
        before.release();
        after.awaitArrival();
        assertThat(isBound()).isTrue();
        assertThat(reply).isNotDone();
        after.release();

        assertThat(reply.join().statusCode()).isEqualTo(200);
    }

    @Test
    void anOutageRefusesConnectionsAndKeepsAllState() {
        google.stopListening();
        assertThatThrownBy(() -> new Witness(google)).hasRootCauseInstanceOf(ConnectException.class);

        google.resumeListening();

        assertThat(witness.setAccount(id, email).statusCode()).isEqualTo(200);
    }

    private List<Integer> statusesOf(int calls) {
        return IntStream.range(0, calls)
                .mapToObj(each -> witness.setAccount(id, email).statusCode())
                .toList();
    }

    private boolean isBound() {
        return google.playEmm().enterprise(id).accountSet() != null;
    }
}
