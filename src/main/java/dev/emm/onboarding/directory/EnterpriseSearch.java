package dev.emm.onboarding.directory;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.web.response.Page;
import java.time.Duration;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;

/** The statement for one page of enterprises. Each filter has an index that is ordered by id. */
final class EnterpriseSearch {

    private static final String PAGE = "SELECT " + EnterpriseRow.COLUMNS + " FROM %s WHERE %s ORDER BY id LIMIT :rows";

    private EnterpriseSearch() {}

    // The state, the reason and the flag are our own constants. They are written out so that the planner sees how rare
    // they are.
    static GenericExecuteSpec sql(
            Database database, DirectoryController.EnterpriseQuery query, Page page, Duration stallAfter) {
        String filters = "id > :after"
                + (query.state() == null ? "" : " AND state = '" + query.state().name() + "'")
                + (query.healthReason() == null ? "" : unhealthyBecause(query.healthReason()))
                + (query.domain() == null ? "" : " AND primary_domain = :domain");
        Boolean needsAttention = query.needsAttention();
        GenericExecuteSpec sql = needsAttention == null
                ? database.sql(PAGE.formatted("enterprise", filters))
                : database.sql(needsAttention ? needingAttention(filters) : needingNoAttention(filters))
                        .bind("stallAfter", stallAfter);
        sql = sql.bind("after", page.after()).bind("rows", page.rows());
        return query.domain() == null ? sql : sql.bind("domain", query.domain());
    }

    /** Every enterprise with a reason needs attention, so the index of those finds them. */
    private static String unhealthyBecause(Health.Reason reason) {
        return " AND needs_attention AND health_reason = '" + reason.name() + "'";
    }

    private static String needingAttention(String filters) {
        return "(%s) UNION ALL (%s) ORDER BY id LIMIT :rows"
                .formatted(
                        PAGE.formatted("enterprise", filters + " AND needs_attention"),
                        PAGE.formatted(
                                Watchlist.JOINED,
                                filters + " AND enterprise_id > :after AND NOT needs_attention AND "
                                        + Watchlist.EITHER));
    }

    private static String needingNoAttention(String filters) {
        return PAGE.formatted(
                "enterprise", filters + " AND NOT needs_attention AND " + Watchlist.EITHER + " IS NOT TRUE");
    }
}
