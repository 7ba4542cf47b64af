package dev.emm.onboarding.core.database;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import io.r2dbc.postgresql.client.SSLMode;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The options of a connection, under the R2DBC driver's names. The driver ignores a name that is not spelt its way, so
 * {@code sslrootcert} would silently mean less TLS. Here case does not matter, and an unknown TLS option is an error.
 */
final class DriverOptions {

    private static final List<String> FILES = List.of("sslRootCert", "sslCert", "sslKey");
    private static final List<String> NAMES = List.of("""
            applicationName channelBinding connectTimeout currentSchema preparedStatementCacheQueries targetServerType
            ssl sslCert sslHostnameVerifier sslKey sslMode sslNegotiation sslPassword sslRootCert sslSni""".split("\\s"));

    private DriverOptions() {}

    /** The options of a URL's query, and over them those of {@code spring.r2dbc.properties}, as in Spring Boot. */
    static Map<String, String> of(String query, Map<String, String> properties, boolean secureScheme) {
        Map<String, String> options = new TreeMap<>(
                Map.of("applicationName", "emm-onboarding", "connectTimeout", "PT3S", "tcpKeepAlive", "true"));
        options.putAll(named(Stream.of(query.split("&"))
                .map(pair -> pair.split("=", 2))
                .filter(pair -> pair.length == 2)
                .map(pair -> Map.entry(decode(pair[0]), decode(pair[1])))));
        options.putAll(named(properties.entrySet().stream()));
        options.put("sslMode", sslMode(options, secureScheme).toString());
        options.remove("ssl");
        FILES.stream().filter(options::containsKey).forEach(name -> requireFile(name, options));
        if (options.containsKey("sslCert") != options.containsKey("sslKey")) {
            throw invalid("sslCert and sslKey", "must be given together");
        }
        if (!options.getOrDefault("targetServerType", "any").matches("(?i)any|primary")) {
            throw invalid("targetServerType", "must be primary, or left out: the service needs to write");
        }
        return options;
    }

    static InvalidSettingException invalid(String option, String complaint) {
        return new InvalidSettingException("In spring.r2dbc.url, " + option + " " + complaint + ".");
    }

    private static Map<String, String> named(Stream<Map.Entry<String, String>> given) {
        Map<String, String> options = new TreeMap<>();
        given.forEach(option -> options.merge(driversName(option.getKey()), option.getValue(), (first, second) -> {
            if (!first.equals(second)) {
                throw invalid(option.getKey(), "is given twice, with different values");
            }
            return first;
        }));
        return options;
    }

    private static String driversName(String given) {
        String plain = given.replaceAll("[-_.]", "").toLowerCase(Locale.ROOT);
        Optional<String> name = NAMES.stream().filter(plain::equalsIgnoreCase).findFirst();
        if (name.isEmpty() && plain.matches("(ssl|tls|gss|require).*")) {
            throw invalid(given, "is not an option that the service can honour");
        }
        return name.orElse(given);
    }

    private static SSLMode sslMode(Map<String, String> options, boolean secureScheme) {
        String mode = options.get("sslMode");
        if (mode != null) {
            try {
                return SSLMode.fromValue(mode);
            } catch (IllegalArgumentException e) {
                throw invalid("sslMode", "must be disable, allow, prefer, require, verify-ca or verify-full");
            }
        }
        String ssl = options.getOrDefault("ssl", "false");
        if (!ssl.matches("(?i)true|false")) {
            throw invalid("ssl", "must be true or false");
        }
        if (secureScheme || Boolean.parseBoolean(ssl)) {
            return SSLMode.VERIFY_FULL;
        }
        FILES.stream().filter(options::containsKey).findFirst().ifPresent(name -> {
            throw invalid(name, "has no effect without an sslMode. Add sslMode=verify-full");
        });
        // As in libpq, which also uses no TLS on a Unix socket.
        return options.containsKey("ssl") || options.containsKey("socket") ? SSLMode.DISABLE : SSLMode.PREFER;
    }

    private static void requireFile(String name, Map<String, String> options) {
        if (!Files.isReadable(Path.of(options.getOrDefault(name, "")))) {
            throw invalid(name, "names a file that cannot be read");
        }
    }

    private static String decode(String text) {
        return URLDecoder.decode(text, StandardCharsets.UTF_8);
    }
}
