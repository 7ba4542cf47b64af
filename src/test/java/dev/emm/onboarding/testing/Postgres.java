package dev.emm.onboarding.testing;

import com.github.dockerjava.api.model.PortBinding;
import com.zaxxer.hikari.HikariDataSource;
import dev.emm.onboarding.sandbox.LocalPostgres;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.postgresql.PostgreSQLContainer;

/** One real database. The server is from Testcontainers where Docker runs, and from the embedded binaries elsewhere. */
public record Postgres(String jdbcUrl, Map<String, String> settings) {

    private static final Map<String, HikariDataSource> POOLS = new ConcurrentHashMap<>();

    private static Supplier<Postgres> server;

    /** An empty database on the server that all tests share. */
    public static synchronized Postgres newDatabase() {
        if (server == null) {
            server = DockerClientFactory.instance().isDockerAvailable() ? inContainer() : embedded();
        }
        return server.get();
    }

    public static Postgres of(LocalPostgres.LocalDatabase database) {
        return new Postgres(database.jdbcUrl(), database.settings());
    }

    public Connection connect() throws SQLException {
        return DriverManager.getConnection(jdbcUrl);
    }

    /** Runs a statement as an operator would, and gives its rows, if any. */
    public List<Map<String, Object>> sql(String statement, Object... parameters) {
        return run(this::connect, statement, parameters);
    }

    /** For a frequent query. It shares its sessions, since a new one costs the server more than most queries do. */
    public List<Map<String, Object>> query(String query, Object... parameters) {
        return run(POOLS.computeIfAbsent(jdbcUrl, Postgres::pool)::getConnection, query, parameters);
    }

    /** Ends the sessions that {@link #query} has opened. */
    public void disconnect() {
        Optional.ofNullable(POOLS.remove(jdbcUrl)).ifPresent(HikariDataSource::close);
    }

    /** Copies the database, which nothing may be using, and gives the act that puts the copy in its place. */
    public Runnable backUp() {
        String name = (String) value("SELECT current_database()::text");
        Postgres beside = newDatabase();
        disconnect();
        beside.sql("CREATE DATABASE %s_backup TEMPLATE %1$s".formatted(name));
        return () -> replace(name, beside, name + "_backup");
    }

    /** Leaves a database with no tables in its place. */
    public void lose() {
        replace((String) value("SELECT current_database()::text"), newDatabase(), "template0");
    }

    /** The first column of the first row. */
    public Object value(String query, Object... parameters) {
        return sql(query, parameters).get(0).values().iterator().next();
    }

    /** Every row of every table, as text. */
    public String dump() {
        return sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").stream()
                .map(table -> sql("SELECT t::text FROM " + table.get("tablename") + " t")
                        .toString())
                .collect(Collectors.joining("\n"));
    }

    private void replace(String name, Postgres beside, String template) {
        disconnect();
        beside.sql("DROP DATABASE %s WITH (FORCE)".formatted(name));
        beside.sql("CREATE DATABASE %s TEMPLATE %s ENCODING 'UTF8'".formatted(name, template));
    }

    private static HikariDataSource pool(String jdbcUrl) {
        var pool = new HikariDataSource();
        pool.setJdbcUrl(jdbcUrl);
        pool.setMinimumIdle(0);
        pool.setMaximumPoolSize(4);
        return pool;
    }

    private static List<Map<String, Object>> run(Callable<Connection> session, String statement, Object... parameters) {
        try (Connection connection = session.call();
                PreparedStatement prepared = connection.prepareStatement(statement)) {
            for (int i = 0; i < parameters.length; i++) {
                prepared.setObject(i + 1, parameters[i]);
            }
            return prepared.execute() ? rows(prepared.getResultSet()) : List.of();
        } catch (Exception e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    private static List<Map<String, Object>> rows(ResultSet result) throws SQLException {
        List<Map<String, Object>> rows = new ArrayList<>();
        while (result.next()) {
            Map<String, Object> row = new LinkedHashMap<>();
            for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
                row.put(result.getMetaData().getColumnLabel(column), result.getObject(column));
            }
            rows.add(row);
        }
        return rows;
    }

    private static Supplier<Postgres> embedded() {
        LocalPostgres postgres = LocalPostgres.start();
        return () -> of(postgres.newDatabase());
    }

    private static Supplier<Postgres> inContainer() {
        var container = new PostgreSQLContainer("postgres:17-alpine")
                .withCommand("postgres", "-c", "fsync=off", "-c", "max_connections=300")
                .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withPortBindings(PortBinding.parse("127.0.0.1::5432")));
        container.start();
        Function<String, Postgres> database = name -> {
            String address = "//%s:%s/%s".formatted(container.getHost(), container.getFirstMappedPort(), name);
            return new Postgres(
                    "jdbc:postgresql:%s?user=%s&password=%s"
                            .formatted(address, container.getUsername(), container.getPassword()),
                    Map.of(
                            "spring.r2dbc.url", "r2dbc:postgresql:" + address,
                            "spring.r2dbc.username", container.getUsername(),
                            "spring.r2dbc.password", container.getPassword()));
        };
        Postgres first = database.apply(container.getDatabaseName());
        // As on the embedded server, a login hashes the password once and not thousands of times.
        first.sql("SET scram_iterations = 1; ALTER ROLE CURRENT_USER PASSWORD '%s'".formatted(container.getPassword()));
        var count = new AtomicInteger();
        return () -> {
            String name = "emm_" + count.incrementAndGet();
            first.sql("CREATE DATABASE " + name);
            return database.apply(name);
        };
    }
}
