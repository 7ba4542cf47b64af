package dev.emm.onboarding.directory;

import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.enterprise.EnterpriseRowMapper;
import dev.emm.onboarding.core.web.response.Page;

/** The statement for one page of enterprises. Each filter has an index that is ordered by id. */
final class EnterpriseSearch {

    private EnterpriseSearch() {}

    // The state and the flag are constants of ours, written out so that the planner always sees how rare they are.
    static Sql sql(DirectoryController.EnterpriseQuery query, Page page) {
        var text = new StringBuilder("SELECT " + EnterpriseRowMapper.COLUMNS + " FROM enterprise WHERE id > :after");
        if (query.state() != null) {
            text.append(" AND state = '").append(query.state().name()).append('\'');
        }
        if (query.needsAttention() != null) {
            text.append(query.needsAttention() ? " AND needs_attention" : " AND NOT needs_attention");
        }
        if (query.domain() != null) {
            text.append(" AND primary_domain = :domain");
        }
        Sql sql = Sql.of(text + " ORDER BY id LIMIT :rows")
                .bind("after", page.after())
                .bind("rows", page.rows());
        return query.domain() == null ? sql : sql.bind("domain", query.domain());
    }
}
