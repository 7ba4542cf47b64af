package dev.emm.onboarding.core.web.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RequestPlacesTest {

    private final RequestPlaces<Integer> places = new RequestPlaces<>(8);
    private int requests;

    @Test
    void aFullLobbyTurnsAwayItsOldest() {
        IntStream.range(0, 8)
                .forEach(request -> assertThat(places.enter(request)).isNull());

        assertThat(places.enter(8)).isZero();
        assertThat(places.seat(0, "late")).isFalse();
        assertThat(places.seat(8, "console")).isTrue();
        assertThat(places.enter(9)).isNull();
    }

    @Test
    void aRequestWithAPlaceIsNeverTurnedAway() {
        assertThat(seatedOf(1, "console")).isOne();

        assertThat(IntStream.range(1, 50).mapToObj(places::enter)).contains(1).doesNotContain(0);
    }

    @Test
    void aCallerThatFillsAllPlacesLeavesTheReserveToOthers() {
        assertThat(seatedOf(20, "greedy")).isEqualTo(8);
        assertThat(seatedOf(1, "modest")).isOne();
        assertThat(seatedOf(20, "another")).isOne();
    }

    @Test
    void aRequestThatEndsFreesItsPlace() {
        assertThat(seatedOf(8, "console")).isEqualTo(8);

        IntStream.range(0, 8).forEach(places::leave);

        assertThat(seatedOf(20, "other")).isEqualTo(8);
        assertThat(seatedOf(20, "console")).isEqualTo(2);
    }

    private int seatedOf(int count, String caller) {
        int seated = 0;
        for (int i = 0; i < count; i++) {
            int request = requests++;
            assertThat(places.enter(request)).isNull();
            if (places.seat(request, caller)) {
                seated++;
            } else {
                places.leave(request);
            }
        }
        return seated;
    }
}
