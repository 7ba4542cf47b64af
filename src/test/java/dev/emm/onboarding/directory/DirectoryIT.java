package dev.emm.onboarding.directory;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DirectoryIT {

    private static World world;
    private static Replica replica;
    private static Customer bound;
    private static Customer blocked;
    private static Customer unhealthy;
    private static Customer enrolled;

    @BeforeAll
    static void start() {
        world = new World();
        replica = world.start();
        bound = world.bound();
        blocked = world.enrolled();
        blocked.suffers(REFUSE, GET_SERVICE_ACCOUNT);
        blocked.via(world.api().as(world.issuer().tokenForEverything("workflow")))
                .provision()
                .is(422);
        unhealthy = world.bound();
        world.google().playEmm().unenroll(unhealthy.id());
        unhealthy.checkHealth().is(200);
        enrolled = world.enrolled();
        world.database()
                .sql("INSERT INTO enterprise (id, state) SELECT 'zz' || n, 'ENROLLED' FROM generate_series(1, 600) n");
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void filtersCombine() {
        String domain = enrolled.atGoogle().primaryDomain();

        assertThat(ids("state=BOUND")).containsExactlyInAnyOrder(bound.id(), unhealthy.id());
        assertThat(ids("needsAttention=true")).containsExactlyInAnyOrder(blocked.id(), unhealthy.id());
        assertThat(ids("state=BOUND&needsAttention=false")).containsExactly(bound.id());
        assertThat(ids("domain=" + domain.toUpperCase(Locale.ROOT))).containsExactly(enrolled.id());
        assertThat(ids("state=BOUND&domain=" + domain)).isEmpty();
    }

    @Test
    void anUnhealthyEnterpriseIsFoundByItsReason() {
        assertThat(ids("healthReason=UNENROLLED")).containsExactly(unhealthy.id());
        assertThat(ids("healthReason=UNENROLLED&state=BOUND&needsAttention=true"))
                .containsExactly(unhealthy.id());
        assertThat(ids("healthReason=UNENROLLED&needsAttention=false")).isEmpty();
        assertThat(ids("healthReason=KEY_REJECTED")).isEmpty();
        assertThat(world.api()
                        .get(unhealthy.path() + "/events?type=KEY_UNHEALTHY")
                        .each("events", "reason"))
                .containsExactly("UNENROLLED");
    }

    @Test
    void pagesCoverTheFleetOnceAndAreClamped() {
        Response first = world.api().get("/enterprises?pageSize=99999999999999999999");
        Response last = world.api().get("/enterprises?pageSize=104&pageToken=" + first.at("/nextPageToken"));

        assertThat(first.each("enterprises", "id"))
                .hasSize(500)
                .isSorted()
                .doesNotContainAnyElementsOf(last.each("enterprises", "id"));
        assertThat(last.each("enterprises", "id")).hasSize(104);
        assertThat(last.at("/nextPageToken")).isNull();
    }

    @ParameterizedTest
    @CsvSource({
        "state=bound,state",
        "stat=BOUND,stat",
        "pageSize=ten,pageSize",
        "pageSize=-1,pageSize",
        "pageToken=!,pageToken",
        "pageToken=ZjE,pageToken",
        "domain=%27--,domain",
        "healthReason=REJECTED,healthReason",
        "needsAttention=1,needsAttention",
        "state=BOUND&state=ENROLLED,state"
    })
    void aBadParameterIsNamed(String query, String name) {
        assertThat(world.api()
                        .get("/enterprises?" + query)
                        .isProblem(400, "invalid-request")
                        .at("/field"))
                .isEqualTo(name);
    }

    @Test
    void anEnterprisesEventsNameTheirCallersOldestFirst() {
        Response first = world.api().get(blocked.path() + "/events?pageSize=2");
        Response last = world.api().get(blocked.path() + "/events?pageToken=" + first.at("/nextPageToken"));

        assertThat(first.each("events", "actor")).containsExactly("console", "workflow");
        assertThat(first.each("events", "from")).containsExactly(null, "ENROLLED");
        assertThat(first.each("events", "to")).containsExactly("ENROLLED", "KEY_REQUESTED");
        assertThat(last.each("events", "type")).containsExactly("KEY_REQUEST_REFUSED");
        assertThat(last.at("/nextPageToken")).isNull();
        assertThat(world.api().get(bound.path() + "/events").each("events", "keyId"))
                .endsWith(bound.liveKeys().get(0));
        world.api().get("/enterprises/nobody/events").isProblem(404, "enterprise-not-found");
    }

    @Test
    void aConsumerMissesNoEventWhenTransactionsCommitOutOfOrder() throws SQLException {
        String insert = "INSERT INTO event (enterprise_id, type, actor) VALUES ('zz1', 'TOKEN_ISSUED', '%s')";
        List<String> actors = new ArrayList<>();
        String token = consume("", actors);
        try (Connection slow = world.database().connect();
                var statement = slow.createStatement()) {
            slow.setAutoCommit(false);
            statement.execute(insert.formatted("began first"));
            world.database().sql(insert.formatted("committed first"));

            token = consume(token, actors);
            slow.commit();
        }
        String end = consume(token, actors);

        assertThat(actors).endsWith("committed first", "began first");
        assertThat((long) actors.size()).isEqualTo(world.database().value("SELECT count(*) FROM event"));
        assertThat(consume(end, actors)).isEqualTo(end);
    }

    @Test
    void theFleetsMetricsCountWhatIsThereAndNameNoEnterprise() {
        Patiently.untilAsserted(() -> {
            assertThat(replica.metric("emm_enterprises{health=\"UNCHECKED\",state=\"ENROLLED\"}"))
                    .isEqualTo(602);
            assertThat(replica.metric("emm_enterprises{health=\"OK\",state=\"BOUND\"}"))
                    .isOne();
            assertThat(replica.metric("emm_enterprises{health=\"REJECTED\",state=\"BOUND\"}"))
                    .isOne();
            assertThat(replica.metric("emm_enterprises{")).isEqualTo(604);
            assertThat(replica.metric("emm_work_blocked")).isOne();
        });
        assertThat(replica.metric("emm_time_to_bind_seconds_count")).isEqualTo(2);
        assertThat(
                        replica.metric(
                                "emm_upstream_calls_seconds_count{error=\"none\",method=\"getServiceAccount\",outcome=\"refused\""))
                .isOne();
        assertThat(replica.metrics()).doesNotContain(bound.id(), blocked.id());
    }

    /** Reads the feed to its end, and gives the token to come back with. */
    private static String consume(String token, List<String> actors) {
        Response page = world.api().get("/events?pageSize=5&pageToken=" + token).is(200);
        actors.addAll(page.each("events", "actor"));
        return page.each("events", "id").isEmpty()
                ? page.at("/nextPageToken")
                : consume(page.at("/nextPageToken"), actors);
    }

    private static List<String> ids(String query) {
        return world.api().get("/enterprises?" + query).is(200).each("enterprises", "id");
    }
}
