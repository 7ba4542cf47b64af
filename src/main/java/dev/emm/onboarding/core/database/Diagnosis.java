package dev.emm.onboarding.core.database;

import static java.util.Objects.requireNonNullElse;

import io.netty.channel.ConnectTimeoutException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTimeoutException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.springframework.core.NestedExceptionUtils;

/** Says why the database failed, and what an operator can do about it. */
final class Diagnosis {

    private static final String SILENT = "No answer in time. Check the server, and the firewall on the way to it.";
    private static final String TLS = "TLS failed. Check sslMode, sslRootCert and the host's name in spring.r2dbc.url.";
    private static final String LOGIN = "Check spring.r2dbc.username and spring.r2dbc.password.";
    private static final String POOLER =
            "Behind PgBouncer in transaction mode, add preparedStatementCacheQueries=0 to spring.r2dbc.url.";

    private static final List<Map.Entry<Class<? extends Throwable>, String>> BY_TYPE = List.of(
            Map.entry(TimeoutException.class, SILENT),
            Map.entry(ConnectTimeoutException.class, SILENT),
            Map.entry(UnknownHostException.class, "The host is unknown. Check its name in spring.r2dbc.url."),
            Map.entry(ConnectException.class, "Check that PostgreSQL runs, and the host and port in spring.r2dbc.url."),
            Map.entry(SSLException.class, TLS),
            Map.entry(GeneralSecurityException.class, TLS));

    private static final Map<String, String> BY_SQLSTATE = Map.of(
            "25006", "Promote a standby, or name the primary in spring.r2dbc.url; failover:// takes several hosts.",
            "28P01", LOGIN,
            "28000", "Check spring.r2dbc.username, and whether pg_hba.conf admits it with this sslMode.",
            "3D000", "Create the database, or correct its name in spring.r2dbc.url.",
            "53300", "Raise max_connections, or lower spring.r2dbc.pool.max-size.",
            "26000", POOLER,
            "42P05", POOLER);

    // PgBouncer gives all its refusals one SQLSTATE, and the driver gives none to a server without TLS.
    private static final Map<String, String> BY_WORDS = Map.of(
            "startup parameter: extra_float_digits",
            "Set ignore_startup_parameters = extra_float_digits in PgBouncer.",
            "startup parameter: search_path",
            "Behind PgBouncer, set the schema with ALTER ROLE, not in the URL.",
            "authentication failed",
            LOGIN,
            "SSL",
            TLS);

    private Diagnosis() {}

    /** No row has been read yet, so the server's own words are safe to show. */
    static String ofConnecting(Throwable error) {
        if (error instanceof TimeoutException) {
            return SILENT;
        }
        Throwable root = NestedExceptionUtils.getMostSpecificCause(error);
        String words = requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
        Stream<String> byType = BY_TYPE.stream()
                .filter(fix -> causes(error).anyMatch(fix.getKey()::isInstance))
                .map(Map.Entry::getValue);
        Stream<String> bySqlState = causes(error).map(cause -> BY_SQLSTATE.get(sqlState(cause)));
        Stream<String> byWords =
                BY_WORDS.keySet().stream().filter(words::contains).map(BY_WORDS::get);
        String fix = Stream.concat(Stream.concat(byType, bySqlState), byWords)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse("See the server's log.");
        return words.replaceAll("\\s+", " ").replaceFirst("\\.?$", ". ") + fix;
    }

    /** PostgreSQL's messages about a statement can quote a row, so only the class and the SQLSTATE are shown. */
    static String ofStatement(Throwable error) {
        if (error instanceof NoPrimaryException) {
            return "No writable server. " + error.getMessage();
        }
        if (error instanceof TimeoutException || error instanceof R2dbcTimeoutException) {
            return SILENT;
        }
        String sqlState = sqlState(error);
        // A statement that meets another's of the same name breaks the protocol.
        String fix = sqlState.equals("08P01") ? POOLER : BY_SQLSTATE.getOrDefault(sqlState, "");
        return "%s, SQLSTATE %s. %s"
                .formatted(error.getClass().getName(), sqlState, fix)
                .strip();
    }

    /** Whether the server has lost or mixed up prepared statements, which the driver reports as bad grammar. */
    static boolean isPoolersDoing(Throwable error) {
        return POOLER.equals(BY_SQLSTATE.get(sqlState(error)));
    }

    static String sqlState(Throwable error) {
        return error instanceof R2dbcException driver ? requireNonNullElse(driver.getSqlState(), "none") : "none";
    }

    private static Stream<Throwable> causes(Throwable error) {
        return Stream.iterate(error, Objects::nonNull, Throwable::getCause);
    }
}
