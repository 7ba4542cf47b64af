package dev.emm.onboarding.startup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.net.URLEncoder;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.Assert;

/** Flyway speaks JDBC. Its connection follows from {@code spring.r2dbc}, unless {@code spring.flyway} says otherwise. */
@Order(2)
class FlywayConnection implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    /** R2DBC's options, and JDBC's names for them. */
    private static final Map<String, String> OPTIONS = new TreeMap<>(Map.of(
            "sslMode", "sslmode",
            "sslRootCert", "sslrootcert",
            "sslCert", "sslcert",
            "sslKey", "sslkey",
            "schema", "currentSchema",
            "currentSchema", "currentSchema",
            "targetServerType", "targetServerType"));

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        ConfigurableEnvironment environment = context.getEnvironment();
        ConnectionFactoryOptions options = parse(environment.getRequiredProperty("spring.r2dbc.url"));
        Map<String, Object> flyway = Map.of(
                "spring.flyway.url", jdbcUrl(options),
                "spring.flyway.user", option(options, "user").orElse("${spring.r2dbc.username:}"),
                "spring.flyway.password", option(options, "password").orElse("${spring.r2dbc.password:}"));
        environment.getPropertySources().addLast(new MapPropertySource("flywayFromR2dbc", flyway));
    }

    // The message leaves out the URL, which may hold a password.
    static ConnectionFactoryOptions parse(String url) {
        try {
            Assert.isTrue(url.matches("r2dbcs?:(pool:)?postgres(ql)?[:/].*"), "driver");
            return ConnectionFactoryOptions.parse(url);
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException("spring.r2dbc.url must look like r2dbc:postgresql://host:5432/database.");
        }
    }

    static String jdbcUrl(ConnectionFactoryOptions options) {
        var query = new StringJoiner("&", "?", "").setEmptyValue("");
        if (option(options, "ssl").filter("true"::equals).isPresent()
                && option(options, "sslMode").isEmpty()) {
            query.add("sslmode=verify-full");
        }
        OPTIONS.forEach((r2dbc, jdbc) -> option(options, r2dbc)
                .map(value ->
                        r2dbc.equals("sslMode") ? value.toLowerCase(Locale.ROOT).replace('_', '-') : value)
                .ifPresent(value -> query.add(jdbc + "=" + URLEncoder.encode(value, UTF_8))));
        return "jdbc:postgresql://" + option(options, "host").orElse("localhost")
                + option(options, "port").map(port -> ":" + port).orElse("")
                + "/" + URLEncoder.encode(option(options, "database").orElse(""), UTF_8)
                + query;
    }

    private static Optional<String> option(ConnectionFactoryOptions options, String name) {
        return Optional.ofNullable(options.getValue(Option.valueOf(name))).map(Object::toString);
    }
}
