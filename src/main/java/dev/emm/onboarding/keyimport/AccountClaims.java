package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.work.Job;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Keeps two imports from setting one account for two enterprises. A claim lasts while its import may still set it. */
@Repository
class AccountClaims {

    private static final String CLAIM = """
            INSERT INTO account_claim AS claim VALUES (lower(:account), :id, :workId)
            ON CONFLICT (account) DO UPDATE SET enterprise_id = excluded.enterprise_id, work_id = excluded.work_id
            WHERE claim.enterprise_id = excluded.enterprise_id OR EXISTS (
                SELECT FROM account_claim seen LEFT JOIN enterprise e ON e.id = seen.enterprise_id
                WHERE seen.account = claim.account AND seen.work_id = claim.work_id
                  AND (e.work_id = seen.work_id AND e.work_status IN ('RUNNING', 'BLOCKED')
                       OR CAST(e.ledger ->> 'bindingInDoubt' AS boolean)) IS NOT TRUE)
            """;

    private final Database database;
    private final EnterpriseRepository enterprises;

    AccountClaims(Database database, EnterpriseRepository enterprises) {
        this.database = database;
        this.enterprises = enterprises;
    }

    /** Whether the account is now this import's alone. A claim is taken over only if this statement can see that it has ended. */
    Mono<Boolean> claim(Job job, String account) {
        GenericExecuteSpec sql = database.sql(CLAIM)
                .bind("account", account)
                .bind("id", job.id().value())
                .bind("workId", job.work().id());
        return database.update(sql)
                .flatMap(rows -> rows == 0
                        ? Mono.just(false)
                        : enterprises.holderOf(account).map(job.id()::equals).defaultIfEmpty(true));
    }
}
