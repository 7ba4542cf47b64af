package dev.emm.onboarding.startup;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Properties;
import org.postgresql.Driver;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;

/** Gives each host a short time for the login, so that a frozen one is passed over, and a migration a long one. */
final class MigrationDataSource extends SimpleDriverDataSource {

    private static final Duration STATEMENT_TIMEOUT = Duration.ofMinutes(5);

    MigrationDataSource(String url, Properties properties, Duration connectTimeout) {
        super(new Driver(), url, properties);
        String seconds = Long.toString(connectTimeout.plusMillis(999).toSeconds());
        properties.put("connectTimeout", seconds);
        properties.put("socketTimeout", seconds);
    }

    @Override
    protected Connection getConnectionFromDriver(Properties properties) throws SQLException {
        Connection connection = super.getConnectionFromDriver(properties);
        connection.setNetworkTimeout(Runnable::run, (int) STATEMENT_TIMEOUT.toMillis());
        return connection;
    }
}
