package dev.emm.onboarding.startup;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.postgresql.Driver;
import org.springframework.jdbc.datasource.AbstractDriverBasedDataSource;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;

/**
 * Tries each host in turn. The JDBC driver has one time limit for all hosts, which a frozen one would use up. Here a
 * login gets a short one while another host is left to try, and a migration gets a long one.
 */
final class MigrationDataSource extends AbstractDriverBasedDataSource {

    private static final Duration LAST_HOST_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration STATEMENT_TIMEOUT = Duration.ofMinutes(5);

    private final List<String> urls;
    private final Duration connectTimeout;

    MigrationDataSource(List<String> urls, Properties properties, Duration connectTimeout) {
        this.urls = urls;
        this.connectTimeout = connectTimeout;
        setConnectionProperties(properties);
    }

    @Override
    protected Connection getConnectionFromDriver(Properties properties) throws SQLException {
        List<SQLException> failures = new ArrayList<>();
        for (String url : urls) {
            try {
                return connect(url, properties, failures.size() < urls.size() - 1 ? connectTimeout : LAST_HOST_TIMEOUT);
            } catch (SQLException e) {
                failures.add(e);
            }
        }
        SQLException last = failures.remove(failures.size() - 1);
        failures.forEach(last::addSuppressed);
        throw last;
    }

    private static Connection connect(String url, Properties properties, Duration limit) throws SQLException {
        String seconds = Long.toString(limit.plusMillis(999).toSeconds());
        properties.put("connectTimeout", seconds);
        properties.put("socketTimeout", seconds);
        Connection connection = new SimpleDriverDataSource(new Driver(), url, properties).getConnection();
        connection.setNetworkTimeout(Runnable::run, (int) STATEMENT_TIMEOUT.toMillis());
        return connection;
    }
}
