package dev.emm.onboarding.ownership;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.springframework.r2dbc.BadSqlGrammarException;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The database's identity and its claims. A read also answers if the tables are missing, as they are for {@code check}
 * before the first start, and for a running replica whose database was lost.
 */
@Repository
class ClaimRepository {

    /** @param predatesClaims it had enterprises when it got its id */
    record DatabaseIdentity(String id, boolean predatesClaims) {}

    record KeylessEnterprise(String id, boolean hasRecord) {}

    private static final String IS_REMEMBERED = """
            SELECT EXISTS (SELECT FROM claim WHERE owner_secret = :ownerSecret AND :mirror IN ('', mirror_project))
            """;

    // The database has served another prefix if it holds another claim. One from before claims shows it by its keys.
    private static final String REMEMBER = """
            WITH identity AS (UPDATE database_identity SET id = :id)
            INSERT INTO claim (owner_secret, mirror_project, inherited_until)
            VALUES (:ownerSecret, :mirror, CASE
                WHEN EXISTS (SELECT FROM claim) OR (
                    SELECT NOT starts_with(secret_version, :secretsStart || id || '/')
                    FROM enterprise WHERE secret_version IS NOT NULL ORDER BY id LIMIT 1)
                THEN now() END)
            ON CONFLICT (owner_secret) DO UPDATE SET mirror_project = :mirror
            """;

    private static final String WITHOUT_KEY = """
            SELECT given AS id, enterprise.id IS NOT NULL AS has_record
            FROM unnest(CAST(:ids AS text[])) AS given LEFT JOIN enterprise ON enterprise.id = given COLLATE "C"
            WHERE secret_version IS NULL
            """;

    private static final String INHERITED_UNTIL =
            "SELECT inherited_until FROM claim WHERE owner_secret = :ownerSecret AND inherited_until IS NOT NULL";

    private final Database database;
    private final String secretsStart;

    ClaimRepository(Database database, SecretsSettings secrets) {
        this.database = database;
        this.secretsStart = secrets.namesStart();
    }

    /** Empty if the database has not been migrated. */
    Mono<DatabaseIdentity> identity() {
        return database.one(
                        database.sql("SELECT id, predates_claims FROM database_identity"),
                        Rows.as(DatabaseIdentity.class))
                .onErrorComplete(BadSqlGrammarException.class);
    }

    /**
     * Empty if the database has not been migrated.
     *
     * @param mirror the mirror that must have been found to be another project; empty for none
     */
    Mono<Boolean> isRemembered(String ownerSecret, String mirror) {
        return database.one(
                        database.sql(IS_REMEMBERED)
                                .bind("ownerSecret", ownerSecret)
                                .bind("mirror", mirror),
                        Rows.as(Boolean.class))
                .onErrorComplete(BadSqlGrammarException.class);
    }

    /** Remembers the claim, and takes the id that the owner secret has. */
    Mono<Void> remember(String ownerSecret, String mirror, String id) {
        return database.run(database.sql(REMEMBER)
                .bind("ownerSecret", ownerSecret)
                .bind("mirror", mirror)
                .bind("secretsStart", secretsStart)
                .bind("id", id));
    }

    /** Records from before this time were made under another prefix. Empty if there are none to take over. */
    Mono<Instant> inheritedUntil(String ownerSecret) {
        return database.one(database.sql(INHERITED_UNTIL).bind("ownerSecret", ownerSecret), Rows.as(Instant.class));
    }

    Mono<Void> takeOverRecords(String ownerSecret) {
        return database.run(database.sql("UPDATE claim SET inherited_until = NULL WHERE owner_secret = :ownerSecret")
                .bind("ownerSecret", ownerSecret));
    }

    Mono<Boolean> hasEnterprises() {
        return database.one(database.sql("SELECT EXISTS (SELECT FROM enterprise)"), Rows.as(Boolean.class))
                .onErrorReturn(BadSqlGrammarException.class, false);
    }

    /** Those of the enterprises that have no record, or no key on their record. */
    Mono<List<KeylessEnterprise>> withoutKey(Set<String> ids) {
        return database.list(
                        database.sql(WITHOUT_KEY).bind("ids", ids.toArray(String[]::new)),
                        Rows.as(KeylessEnterprise.class))
                .onErrorResume(
                        BadSqlGrammarException.class,
                        noTables -> Flux.fromIterable(ids)
                                .map(id -> new KeylessEnterprise(id, false))
                                .collectList());
    }
}
