package dev.emm.onboarding.core.database;

import static java.util.Map.entry;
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
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.r2dbc.BadSqlGrammarException;

/** Says why the database failed, and what an operator can do about it. */
final class Diagnosis {

    static final String TOO_MANY_CONNECTIONS = "53300";

    private static final String SILENT = "No answer in time. Check the server, and the firewall on the way to it.";
    private static final String TLS = "TLS failed. Check sslMode, sslRootCert and the host's name in spring.r2dbc.url.";
    private static final String SERVERS_LOG = "See the server's log.";
    private static final String LOGIN = "Check spring.r2dbc.username and spring.r2dbc.password.";
    static final String POOLER =
            "Behind PgBouncer in transaction mode, add preparedStatementCacheQueries=0 to spring.r2dbc.url.";

    private static final List<Map.Entry<Class<? extends Throwable>, String>> BY_TYPE = List.of(
            entry(TimeoutException.class, SILENT),
            entry(ConnectTimeoutException.class, SILENT),
            entry(UnknownHostException.class, "The host is unknown. Check its name in spring.r2dbc.url."),
            entry(ConnectException.class, "Check that PostgreSQL runs, and the host and port in spring.r2dbc.url."),
            entry(SSLException.class, TLS),
            entry(GeneralSecurityException.class, TLS));

    private static final Map<String, String> BY_SQLSTATE = Map.ofEntries(
            entry(
                    "25006",
                    "Promote a standby, or name the primary in spring.r2dbc.url; failover:// takes several hosts."),
            entry("28P01", LOGIN),
            entry("28000", "Check spring.r2dbc.username, and whether pg_hba.conf admits it with this sslMode."),
            entry("3D000", "Create the database, or correct its name in spring.r2dbc.url."),
            entry("42501", "Permission denied. Check the rights of spring.r2dbc.username."),
            entry("53100", "The server's disk is full. Free some space, or enlarge the disk."),
            entry("53200", "The server is out of memory."),
            entry(TOO_MANY_CONNECTIONS, "Raise max_connections, or lower spring.r2dbc.pool.max-size."),
            entry("54000", "The server has reached a limit. If it is out of transaction ids, run VACUUM."),
            entry("57014", "The statement was cancelled. Allow at least 5 s in statement_timeout."),
            entry("58030", "The server cannot read or write its files. Check its disk."),
            entry("26000", POOLER),
            entry("42P05", POOLER));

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

    /** For a login or a probe. No stored row is involved, so the server's own words are safe to show. */
    static String inServersWords(Throwable error) {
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
                .orElse(SERVERS_LOG);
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
        String fix = sqlState.equals("08P01") ? POOLER : BY_SQLSTATE.getOrDefault(sqlState, SERVERS_LOG);
        return "%s, SQLSTATE %s. %s"
                .formatted(driversError(error).orElse(error).getClass().getName(), sqlState, fix);
    }

    /** Whether the database or the way to it has failed, and not the statement. */
    static boolean isOutage(Throwable error) {
        if (error instanceof BadSqlGrammarException) {
            // The driver reports prepared statements that a pooler has lost or mixed up as bad grammar.
            return POOLER.equals(BY_SQLSTATE.get(sqlState(error)));
        }
        return !(error instanceof DataIntegrityViolationException
                || error instanceof InvalidDataAccessApiUsageException);
    }

    static boolean isServerFull(Throwable error) {
        return sqlState(error).equals(TOO_MANY_CONNECTIONS);
    }

    static String sqlState(Throwable error) {
        return driversError(error)
                .map(driver -> ((R2dbcException) driver).getSqlState())
                .orElse("none");
    }

    private static Optional<Throwable> driversError(Throwable error) {
        return causes(error).filter(R2dbcException.class::isInstance).findFirst();
    }

    private static Stream<Throwable> causes(Throwable error) {
        return Stream.iterate(error, Objects::nonNull, Throwable::getCause);
    }
}
