package dev.emm.onboarding.startup;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Properties;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.jdbc.datasource.AbstractDriverBasedDataSource;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;

/**
 * Tries each host in turn. The JDBC driver has one time limit for all hosts, which a frozen one would use up. Here a
 * login gets a short one while another host is left to try, and a migration gets a long one. A host that has answered
 * is tried first from then on, with patience.
 */
final class MigrationDataSource extends AbstractDriverBasedDataSource {

    private static final Duration LONG_LOGIN_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration STATEMENT_TIMEOUT = Duration.ofMinutes(5);

    /**
     * Flyway waits for another replica's migrations inside a transaction, and must then see them. That transaction is
     * idle while its own migrations run. A setting of the session would get lost behind a pooler.
     */
    private static final String OWN_DEFAULTS = """
            SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
            SET LOCAL statement_timeout = 0;
            SET LOCAL idle_in_transaction_session_timeout = 0""";

    private final List<String> urls;
    private final Duration connectTimeout;
    private volatile @Nullable String answered;

    MigrationDataSource(List<String> urls, Properties properties, Duration connectTimeout) {
        this.urls = urls;
        this.connectTimeout = connectTimeout;
        setConnectionProperties(properties);
    }

    @Override
    protected Connection getConnectionFromDriver(Properties properties) throws SQLException {
        List<SQLException> failures = new ArrayList<>();
        for (String url : urls.stream()
                .sorted(Comparator.comparing(it -> !it.equals(answered)))
                .toList()) {
            try {
                boolean isLast = failures.size() == urls.size() - 1;
                Duration limit = isLast || url.equals(answered) ? LONG_LOGIN_TIMEOUT : connectTimeout;
                Connection connection = connect(url, properties, limit);
                answered = url;
                return withOwnDefaults(connection);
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

    private static Connection withOwnDefaults(Connection connection) {
        var proxy = new ProxyFactory(connection);
        proxy.addAdvice((MethodInterceptor) call -> {
            boolean wasOutside = call.getMethod().getName().equals("setAutoCommit") && connection.getAutoCommit();
            Object result = call.proceed();
            if (wasOutside && !connection.getAutoCommit()) {
                try (Statement statement = connection.createStatement()) {
                    statement.execute(OWN_DEFAULTS);
                }
            }
            return result;
        });
        return (Connection) proxy.getProxy();
    }
}
