package dev.emm.onboarding.cli.check;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Set;
import java.util.function.Consumer;
import org.aopalliance.intercept.MethodInterceptor;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Lets Flyway migrate a new database in one transaction, which is never committed. */
final class MigrationRehearsal {

    private static final Set<String> WITHHELD = Set.of("commit", "setAutoCommit");

    private MigrationRehearsal() {}

    /** The inspection sees the migrated database. */
    static void run(Flyway flyway, Consumer<JdbcTemplate> inspection) {
        try (Connection connection = flyway.getConfiguration().getDataSource().getConnection()) {
            connection.setAutoCommit(false);
            try {
                var uncommitted = new SingleConnectionDataSource(withoutCommits(connection), true);
                Flyway.configure()
                        .configuration(flyway.getConfiguration())
                        .dataSource(uncommitted)
                        .load()
                        .migrate();
                inspection.accept(new JdbcTemplate(uncommitted));
            } finally {
                connection.rollback();
            }
        } catch (SQLException e) {
            throw new FlywayException(e);
        }
    }

    private static Connection withoutCommits(Connection connection) {
        var proxy = new ProxyFactory(Connection.class, (MethodInterceptor)
                call -> WITHHELD.contains(call.getMethod().getName()) ? null : call.proceed());
        proxy.setTarget(connection);
        return (Connection) proxy.getProxy();
    }
}
