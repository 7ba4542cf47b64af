package dev.emm.onboarding.benchmark;

import java.sql.SQLException;
import java.sql.Types;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.springframework.jdbc.core.SqlParameterValue;
import org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

/** Times the service's own statement for claiming due work. No route reaches it, so it is run here, and rolled back. */
final class WorkClaims {

    private static final int BATCH = 10;
    private static final SqlParameterValue MINUTE = new SqlParameterValue(Types.OTHER, "1 minute");
    private static final String CLAIM = (String) ReflectionTestUtils.getField(
            ClassUtils.resolveClassName("dev.emm.onboarding.core.work.LeaseRepository", null), "CLAIM_DUE");
    private static final String MAKE_DUE =
            "UPDATE enterprise SET work_status = 'RUNNING', work_due_at = now() WHERE id IN (:ids)";

    private WorkClaims() {}

    static Sample time(Fleet fleet, int claims, Random random) {
        try (var connection = fleet.database().connect()) {
            connection.setAutoCommit(false);
            var jdbc = new NamedParameterJdbcTemplate(new SingleConnectionDataSource(connection, true));
            Sample sample = Sample.EMPTY;
            for (int claim = 0; claim < claims; claim++) {
                List<String> ids =
                        fleet.anyNumbers(BATCH, random).map(Fleet::id).toList();
                int due = jdbc.update(MAKE_DUE, Map.of("ids", ids));
                sample = sample.plus(Sample.of(() -> claim(jdbc, due)));
                connection.rollback();
            }
            return sample;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static void claim(NamedParameterJdbcTemplate jdbc, int due) {
        Map<String, Object> values =
                Map.of("most", BATCH, "leaseId", UUID.randomUUID(), "lease", MINUTE, "quiet", MINUTE);
        int claimed = jdbc.query(CLAIM, values, (row, number) -> number).size();
        if (claimed != due) {
            throw new IllegalStateException("The statement claimed " + claimed + " of " + due);
        }
    }
}
