package dev.emm.onboarding.core.database;

import static io.r2dbc.spi.ConnectionFactoryOptions.DATABASE;
import static io.r2dbc.spi.ConnectionFactoryOptions.HOST;
import static io.r2dbc.spi.ConnectionFactoryOptions.PASSWORD;
import static io.r2dbc.spi.ConnectionFactoryOptions.PORT;
import static io.r2dbc.spi.ConnectionFactoryOptions.USER;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import io.r2dbc.postgresql.PostgresqlConnectionConfiguration;
import io.r2dbc.postgresql.PostgresqlConnectionFactoryProvider;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.Assert;

/**
 * The one reading of {@code spring.r2dbc}, which the service and Flyway share. No error quotes the URL.
 *
 * @param password reads the password as it is now, which can mean reading a file
 */
public record DatabaseSettings(
        List<DatabaseHost> hosts,
        String database,
        String user,
        Supplier<String> password,
        Map<String, String> options) {

    private static final Pattern URL =
            Pattern.compile("r2dbc(?<tls>s)?:postgres(?:ql)?(?<failover>:failover)?://[^?]+(?:\\?(?<query>.*))?");

    /** Reads the settings, or throws an {@link InvalidSettingException} that names the setting or option at fault. */
    public static DatabaseSettings from(ConfigurableEnvironment environment) {
        Binder binder = Binder.get(environment);
        try {
            Matcher url =
                    URL.matcher(binder.bind("spring.r2dbc.url", String.class).orElse(""));
            Assert.isTrue(url.matches(), "scheme");
            ConnectionFactoryOptions parts = ConnectionFactoryOptions.parse(url.group());
            List<DatabaseHost> hosts = hostsOf(parts);
            Assert.isTrue(hosts.size() == 1 || url.group("failover") != null, "several hosts");
            Map<String, String> options = DriverOptions.of(
                    Optional.ofNullable(url.group("query")).orElse(""),
                    binder.bind("spring.r2dbc.properties", Bindable.mapOf(String.class, String.class))
                            .orElse(Map.of()),
                    url.group("tls") != null);
            Optional<String> user = take(options, parts, USER);
            Optional<String> password = take(options, parts, PASSWORD);
            return new DatabaseSettings(
                    hosts,
                    take(options, parts, DATABASE).orElse(environment.getProperty("spring.r2dbc.name", "")),
                    user.orElse(environment.getProperty("spring.r2dbc.username", "")),
                    () -> password.or(() -> LiteralPassword.of("spring.r2dbc.password", environment))
                            .orElse(""),
                    Map.copyOf(options));
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException("spring.r2dbc.url must look like r2dbc:postgresql://host:5432/database,"
                    + " or with several hosts like r2dbc:postgresql:failover://a:5432,b:5432/database.");
        }
    }

    public Optional<String> option(String name) {
        return Optional.ofNullable(options.get(name));
    }

    /** A pooler in transaction mode needs this option, and nothing else does. */
    boolean isBehindPooler() {
        return option("preparedStatementCacheQueries").filter("0"::equals).isPresent();
    }

    /** How long one host has for all of a new connection: TCP, TLS, the login and a first answer. */
    public Duration connectTimeout() {
        try {
            return Duration.parse(option("connectTimeout").orElseThrow());
        } catch (DateTimeParseException e) {
            throw DriverOptions.invalid("connectTimeout", "must be a duration such as PT3S");
        }
    }

    PostgresqlConnectionConfiguration.Builder driverConfiguration(DatabaseHost host) {
        ConnectionFactoryOptions.Builder all = ConnectionFactoryOptions.builder();
        options.forEach((name, value) -> all.option(Option.valueOf(name), value));
        all.option(HOST, host.name()).option(PORT, host.port());
        all.option(USER, user).option(PASSWORD, password.get()).option(DATABASE, database.isEmpty() ? user : database);
        PostgresqlConnectionConfiguration.Builder driver = PostgresqlConnectionFactoryProvider.builder(all.build());
        // Netty checks the host's name by itself, which would turn verify-ca into verify-full.
        boolean checksName =
                "verify-full".equals(options.get("sslMode")) && !options.containsKey("sslHostnameVerifier");
        return checksName
                ? driver
                : driver.sslContextBuilderCustomizer(tls -> tls.endpointIdentificationAlgorithm(null));
    }

    @Override
    public String toString() {
        return "DatabaseSettings" + hosts;
    }

    private static List<DatabaseHost> hostsOf(ConnectionFactoryOptions url) {
        String authority = value(url, HOST).orElse("")
                + value(url, PORT).map(port -> ":" + port).orElse("");
        return Stream.of(authority.split(",", -1)).map(DatabaseHost::parse).toList();
    }

    private static Optional<String> take(Map<String, String> options, ConnectionFactoryOptions url, Option<?> option) {
        return Optional.ofNullable(options.remove(option.name())).or(() -> value(url, option));
    }

    private static Optional<String> value(ConnectionFactoryOptions url, Option<?> option) {
        return Optional.ofNullable(url.getValue(option)).map(Object::toString);
    }
}
