package dev.emm.onboarding.startup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.database.DatabaseSettings;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.net.URLEncoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Tells the JDBC driver to connect as the R2DBC driver does, or refuses an option that it cannot follow. */
final class JdbcTranslation {

    /** R2DBC's options, and JDBC's names for them. */
    private static final Map<String, String> NAMES = Map.of(
            "sslMode", "sslmode",
            "sslRootCert", "sslrootcert",
            "sslCert", "sslcert",
            "sslKey", "sslkey",
            "sslPassword", "sslpassword",
            "sslHostnameVerifier", "sslhostnameverifier");

    private JdbcTranslation() {}

    /** One for each host. They have no options, since Flyway logs them. */
    static List<String> urls(DatabaseSettings settings) {
        return settings.hosts().stream()
                .map(host -> "jdbc:postgresql://" + host + "/" + URLEncoder.encode(settings.database(), UTF_8))
                .toList();
    }

    static Map<String, String> properties(DatabaseSettings settings) {
        refuse("socket", settings.option("socket"));
        refuse("sslMode=tunnel", settings.option("sslMode").filter("tunnel"::equals));
        refuse("sslSni=false", settings.option("sslSni").filter(sni -> !Boolean.parseBoolean(sni)));

        Map<String, String> jdbc = new TreeMap<>();
        jdbc.put("targetServerType", "primary");
        jdbc.put("sslfactory", PemSslSocketFactory.class.getName());
        NAMES.forEach((r2dbc, name) -> settings.option(r2dbc).ifPresent(value -> jdbc.put(name, value)));
        Stream.of("sslNegotiation", "channelBinding")
                .forEach(name ->
                        settings.option(name).ifPresent(value -> jdbc.put(name, value.toLowerCase(Locale.ROOT))));
        settings.option("currentSchema")
                .or(() -> settings.option("schema"))
                .ifPresent(schema -> jdbc.put("currentSchema", schema));
        settings.option("options").ifPresent(options -> jdbc.put("options", asServerArguments(options)));
        settings.option("preparedStatementCacheQueries")
                .filter("0"::equals)
                .ifPresent(none -> jdbc.put("prepareThreshold", "0"));
        return jdbc;
    }

    private static String asServerArguments(String options) {
        return Stream.of(options.split(";"))
                .map(option -> "-c " + option.replaceAll("[\\\\ ]", "\\\\$0"))
                .collect(joining(" "));
    }

    private static void refuse(String option, Optional<String> value) {
        if (value.isPresent()) {
            throw new InvalidSettingException("Flyway cannot follow " + option
                    + " in spring.r2dbc.url. Leave it out, or give Flyway a spring.flyway.url of its own.");
        }
    }
}
