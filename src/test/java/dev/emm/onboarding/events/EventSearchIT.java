package dev.emm.onboarding.events;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An auditor's questions about one enterprise. Each event's actor is a letter, in the order of the ids. */
class EventSearchIT {

    private static World world;
    private static String events;

    @BeforeAll
    static void record() {
        world = World.shared();
        String id = world.enrolled().id();
        events = "/enterprises/" + id + "/events?";
        // The database's clock was set back before the last event.
        world.database().sql("""
                INSERT INTO event (enterprise_id, type, actor, at) VALUES
                    (?, 'TOKEN_ISSUED', 'a', '2020-10-31T23:59:59.999999Z'),
                    (?, 'TOKEN_ISSUED', 'b', '2020-11-01T00:00:00Z'),
                    (?, 'KEY_HEALTHY', 'c', '2020-11-15T00:00:00Z'),
                    (?, 'TOKEN_ISSUED', 'x', '2020-11-15T00:00:00Z'),
                    (?, 'TOKEN_ISSUED', 'd', '2020-12-01T00:00:00Z'),
                    (?, 'TOKEN_ISSUED', 'e', '2020-11-30T23:30:00Z')
                """, id, id, id, world.enrolled().id(), id, id);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            type=TOKEN_ISSUED                                                       | a b d e
            type=TOKEN_ISSUED&since=2020-11-01T00:00:00Z&until=2020-12-01T00:00:00Z | b e
            since=2020-11-01T00:00:00Z&until=2020-12-01T00:00:00Z                   | b c e
            since=2020-12-01T00:00:00Z                                              | console d
            until=2020-11-01T00:00:00Z                                              | a
            until=2020-11-01T00:00:00.000001Z                                       | a b
            until=2020-11-01T02:00:00%2B02:00                                       | a
            until=2020-11-01T02:00:00+02:00                                         | a
            until=2020-10-31T19:00:00-05:00                                         | a
            until=2020-11-01%2002:00:00+02:00                                       | a
            until=2020-11-01t00:00:00z                                              | a
            type=KEY_HEALTHY&since=0000-01-01T00:00:00Z&until=9999-12-31T23:59:59Z  | c
            type=&since=&until=                                                     | console a b c d e
            """)
    void filtersCombineAndOnlyTheStartIsIncluded(String query, String actors) {
        assertThat(actorsIn(world.api().get(events + query))).containsExactly(actors.split(" "));
    }

    @Test
    void pagesHoldOnlyMatchesAndEndWithTheLast() {
        String query = events + "type=TOKEN_ISSUED&since=2020-11-01T00:00:00Z&pageSize=2";

        Response first = world.api().get(query);
        Response last = world.api().get(query + "&pageToken=" + first.at("/nextPageToken"));

        assertThat(actorsIn(first)).containsExactly("b", "d");
        assertThat(actorsIn(last)).containsExactly("e");
        assertThat(last.at("/nextPageToken")).isNull();
    }

    @ParameterizedTest
    @CsvSource({
        "type=token_issued, type",
        "since=2020-11-01, since",
        "since=2020-11-01T00:00:00, since",
        "until=1604188800, until",
        "until=2020-02-30T00:00:00Z, until",
        "since=2020-12-01T00:00:00Z&until=2020-11-01T00:00:00Z, until"
    })
    void aBadFilterIsNamed(String query, String name) {
        Response refusal = world.api().get(events + query).isProblem(400, "invalid-request");

        assertThat(refusal.at("/field")).isEqualTo(name);
    }

    @Test
    void theFeedTakesNoFilter() {
        world.api().get("/events?type=BOUND").isProblem(400, "invalid-request").saying("type");
    }

    private static List<String> actorsIn(Response page) {
        return page.is(200).each("events", "actor");
    }
}
