package dev.emm.onboarding.core.enterprise;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Postgres;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What PostgreSQL itself refuses, from hand-typed SQL. */
class DatabaseGuardIT {

    private static final String WITH_KEY = """
            account_email = id || '@example.com', key_type = 'PKCS12', secret_version = 's/versions/1', key_issued_at = now()
            """;

    private static final Map<State, String> LEGAL = Map.of(
            State.ENROLLED, "KEY_REQUESTED UNENROLLING",
            State.KEY_REQUESTED, "ENROLLED KEY_STORED KEY_VERIFIED UNENROLLING",
            State.KEY_STORED, "KEY_REQUESTED KEY_VERIFIED UNENROLLING",
            State.KEY_VERIFIED, "KEY_REQUESTED BINDING UNENROLLING",
            State.BINDING, "KEY_VERIFIED BOUND UNENROLLING",
            State.BOUND, "UNENROLLING",
            State.UNENROLLING, "UNENROLLED",
            State.UNENROLLED, "UNENROLLING");

    private static final Postgres database = Postgres.newDatabase();
    private static Connection session;
    private static final AtomicInteger ids = new AtomicInteger();

    @BeforeAll
    static void migrate() throws SQLException {
        org.flywaydb.core.Flyway.configure()
                .dataSource(database.jdbcUrl(), null, null)
                .load()
                .migrate();
        session = database.connect();
    }

    @AfterAll
    static void disconnect() throws SQLException {
        session.close();
    }

    @Test
    void anUpdateFromEnrolledToBoundFails() {
        String id = enterpriseIn(State.ENROLLED);

        assertThatThrownBy(() -> update(id, "state = 'BOUND'")).hasMessageContaining("illegal transition");
    }

    @ParameterizedTest
    @EnumSource(State.class)
    void onlyTheOrdinaryStepsPass(State from) {
        List<String> passed = Stream.of(State.values())
                .filter(to -> to != from && passes(enterpriseIn(from), "state = '" + to + "'"))
                .map(State::name)
                .toList();

        assertThat(String.join(" ", passed)).isEqualTo(LEGAL.get(from));
    }

    @Test
    void aRecordStartsAsEnrolled() {
        assertThatThrownBy(() -> database.sql("INSERT INTO enterprise (id, state) VALUES ('new', 'UNENROLLED')"))
                .hasMessageContaining("illegal transition");
    }

    @Test
    void aShortcutsMarkDoesNotOutliveItsStatement() {
        String id = enterpriseIn(State.ENROLLED);

        assertThat(passes(id, "state = 'KEY_STORED', shortcut = 'IMPORT'")).isTrue();
        assertThat(passes(id, "state = 'BOUND'")).isFalse();
        assertThat(passes(id, "state = 'BOUND', shortcut = 'ENROLMENT'")).isFalse();
    }

    @ParameterizedTest
    @EnumSource(State.class)
    void onlyAStoredKeyReachesBindingByItsProof(State from) {
        assertThat(passes(enterpriseIn(from), "state = 'BINDING', shortcut = 'PROOF'"))
                .isEqualTo(from == State.KEY_STORED);
        assertThat(passes(enterpriseIn(from), "state = 'BOUND', shortcut = 'PROOF'"))
                .isFalse();
    }

    @Test
    void noKeyIsRequestedWhileASetAccountMayHaveLanded() {
        String binding = enterpriseIn(State.BINDING);
        String stored = enterpriseIn(State.KEY_STORED);
        Stream.of(binding, stored).forEach(id -> update(id, "may_be_bound = true"));

        assertThat(passes(binding, "state = 'KEY_VERIFIED'")).isFalse();
        assertThat(passes(stored, "state = 'KEY_REQUESTED'")).isFalse();
    }

    @Test
    void eventsAreAppendOnly() {
        database.sql(
                "INSERT INTO event (enterprise_id, type, actor) VALUES (?, 'BOUND', 'x')", enterpriseIn(State.BOUND));
        database.sql("SELECT publish_events(10)");

        for (String change :
                List.of("DELETE FROM event", "UPDATE event SET actor = 'y'", "UPDATE event SET feed_position = 9")) {
            assertThatThrownBy(() -> database.sql(change)).hasMessageContaining("append-only");
        }
    }

    /** Walks a new enterprise forward to the state. It has a key throughout, so that only the order is at issue. */
    private static String enterpriseIn(State state) {
        String id = "E" + ids.incrementAndGet();
        run("INSERT INTO enterprise (id, state) VALUES (?, 'ENROLLED')", id);
        update(id, WITH_KEY);
        EnumSet.range(State.ENROLLED, state).forEach(next -> update(id, "state = '" + next + "'"));
        return id;
    }

    private static void update(String id, String assignments) {
        run("UPDATE enterprise SET " + assignments + " WHERE id = ?", id);
    }

    // One session for the hundreds of steps: opening one costs far more than a statement.
    private static void run(String statement, String id) {
        try (PreparedStatement prepared = session.prepareStatement(statement)) {
            prepared.setString(1, id);
            prepared.execute();
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    private static boolean passes(String id, String assignments) {
        try {
            update(id, assignments);
            return true;
        } catch (IllegalStateException refused) {
            assertThat(refused).hasMessageContaining("illegal transition");
            return false;
        }
    }
}
