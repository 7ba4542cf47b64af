package dev.emm.onboarding.sandbox;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import io.zonky.test.db.postgres.embedded.PgBinaryResolver;
import io.zonky.test.db.postgres.util.LinuxUtils;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * A real PostgreSQL server on loopback, from embedded binaries. Binaries and data live in one temporary folder, which goes
 * when the server is closed, or at the latest when the JVM exits in good order. Unpacking takes seconds, so servers can
 * share the binaries in a folder that the system property {@code sandbox.postgres-binaries} names.
 */
public final class LocalPostgres implements AutoCloseable {

    private static final String USER = "postgres";
    private static final String PASSWORD = "postgres";
    private static final String WORKING_DIRECTORY_PROPERTY = "ot.epg.working-dir";

    /** How the server goes down. */
    public enum Stop {
        /** Ends every session and writes a checkpoint. */
        FAST,
        /** As in a crash: the next start recovers from the log. */
        IMMEDIATE
    }

    /** One database on the server. */
    public record LocalDatabase(int port, String name) {

        /** The settings that point the service here. */
        public Map<String, String> settings() {
            return new TreeMap<>(Map.of(
                    "spring.r2dbc.url", "r2dbc:postgresql://127.0.0.1:" + port + "/" + name,
                    "spring.r2dbc.username", USER,
                    "spring.r2dbc.password", PASSWORD));
        }

        /** A URL that needs no further credentials. */
        public String jdbcUrl() {
            return "jdbc:postgresql://127.0.0.1:" + port + "/" + name + "?user=" + USER + "&password=" + PASSWORD;
        }
    }

    private final TempFolder folder;
    private final Path binaries;
    private final EmbeddedPostgres server;
    private int databases;
    private boolean running = true;
    private boolean closed;

    /** Starts a server that its owner must close. */
    LocalPostgres(boolean durable) {
        folder = new TempFolder("emm-postgres-");
        binaries = Path.of(
                System.getProperty("sandbox.postgres-binaries", folder.path().toString()));
        try {
            server = launch(folder.path(), binaries, durable);
        } catch (IOException | RuntimeException e) {
            var failure = new IllegalStateException("PostgreSQL did not start: " + e + ". " + log(folder.path()), e);
            folder.close();
            throw failure;
        }
        requirePassword();
    }

    /** Starts a quick server, which can lose its last commits in a crash. */
    public static LocalPostgres start() {
        return closedOnExit(new LocalPostgres(false));
    }

    /** Starts a server with {@code fsync} and {@code synchronous_commit} on, for crash tests and benchmarks. */
    public static LocalPostgres startDurable() {
        return closedOnExit(new LocalPostgres(true));
    }

    /** Creates an empty database. */
    public synchronized LocalDatabase newDatabase() {
        var database = new LocalDatabase(server.getPort(), "emm_" + ++databases);
        execute("CREATE DATABASE " + database.name());
        return database;
    }

    /** Stops the server and keeps its data. */
    public synchronized void stop(Stop how) {
        if (running) {
            pgCtl("stop", "-m", how.name().toLowerCase(Locale.ROOT));
            running = false;
        }
    }

    /** Starts a stopped server on the same port and data, and waits until it takes connections. */
    public synchronized void startAgain() {
        if (!running) {
            // Unlike "start", this reuses the options of the last run.
            pgCtl("restart");
            running = true;
        }
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        try (folder) {
            // The library releases its lock only by stopping a running server.
            startAgain();
            server.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The library's server trusts every client. This makes it ask for SCRAM, as PostgreSQL's image and hosted ones do. */
    private void requirePassword() {
        // The password is public, so hashing it thousands of times would only slow each login.
        execute("SET scram_iterations = 1; ALTER ROLE " + USER + " PASSWORD '" + PASSWORD + "'");
        try {
            Files.writeString(folder.path().resolve("data/pg_hba.conf"), "host all all 127.0.0.0/8 scram-sha-256\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        execute("SELECT pg_reload_conf()");
    }

    private void execute(String sql) {
        try (Connection connection = DriverManager.getConnection(new LocalDatabase(server.getPort(), USER).jdbcUrl());
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        } catch (SQLException e) {
            throw new IllegalStateException("PostgreSQL refused: " + sql, e);
        }
    }

    private static LocalPostgres closedOnExit(LocalPostgres postgres) {
        Runtime.getRuntime().addShutdownHook(new Thread(postgres::close, "local-postgres-closer"));
        return postgres;
    }

    private static EmbeddedPostgres launch(Path folder, Path binaries, boolean durable) throws IOException {
        String durability = durable ? "on" : "off";
        return builderIn(folder)
                .setOverrideWorkingDirectory(binaries.toFile())
                .setPgBinaryResolver(new UnsharedBinaries())
                .setDataDirectory(folder.resolve("data"))
                .setRegisterShutdownHook(false)
                .setPGStartupWait(Duration.ofMinutes(1))
                .setOutputRedirector(toLog(folder))
                .setErrorRedirector(toLog(folder))
                .setLocaleConfig("locale", "C")
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("unix_socket_directories", "")
                .setServerConfig("max_connections", "300")
                .setServerConfig("fsync", durability)
                .setServerConfig("synchronous_commit", durability)
                .start();
    }

    /** By default the library leaves a folder that all users share, and that only the first of them can write to. */
    private static synchronized EmbeddedPostgres.Builder builderIn(Path folder) {
        System.setProperty(WORKING_DIRECTORY_PROPERTY, folder.toString());
        try {
            return EmbeddedPostgres.builder();
        } finally {
            System.clearProperty(WORKING_DIRECTORY_PROPERTY);
        }
    }

    private void pgCtl(String... action) {
        // PostgreSQL refuses to run as root, and in a user namespace of its own it is not.
        List<String> command = new ArrayList<>(LinuxUtils.isUnshareAvailable() ? List.of("unshare", "-U") : List.of());
        try (DirectoryStream<Path> unpacked = Files.newDirectoryStream(binaries, "PG-*")) {
            command.add(unpacked.iterator().next().resolve("bin/pg_ctl").toString());
            command.addAll(List.of("-w", "-D", folder.path().resolve("data").toString()));
            command.addAll(List.of(action));
            Process process = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(toLog(folder.path()))
                    .start();
            if (process.onExit().join().exitValue() != 0) {
                throw new IllegalStateException("pg_ctl " + action[0] + " failed. " + log(folder.path()));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Redirect toLog(Path folder) {
        return Redirect.appendTo(folder.resolve("postgres.log").toFile());
    }

    private static String log(Path folder) {
        try {
            String log = Files.readString(folder.resolve("postgres.log"));
            return "Its log ends: " + log.substring(Math.max(0, log.length() - 1000));
        } catch (IOException e) {
            return "It left no log.";
        }
    }

    /** The library remembers where it unpacked for each resolver, so a server with its own folder needs its own. */
    private static final class UnsharedBinaries implements PgBinaryResolver {

        @Override
        public InputStream getPgBinary(String system, String architecture) throws IOException {
            return DefaultPostgresBinaryResolver.INSTANCE.getPgBinary(system, architecture);
        }
    }
}
