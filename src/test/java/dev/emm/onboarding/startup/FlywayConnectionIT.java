package dev.emm.onboarding.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.emm.onboarding.core.database.DatabaseRelay;
import dev.emm.onboarding.core.database.DatabaseSettings;
import dev.emm.onboarding.core.database.NoPrimaryException;
import dev.emm.onboarding.core.database.PrimaryConnectionFactory;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.sandbox.LocalCertificate;
import dev.emm.onboarding.sandbox.LocalPostgres;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import io.r2dbc.spi.Connection;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.mock.env.MockEnvironment;
import reactor.core.publisher.Flux;

/** Flyway and the service connect alike, as a real server with TLS and passwords sees them. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "The server's TLS key needs POSIX permissions")
@Tag("slow")
class FlywayConnectionIT {

    private static final String PASSWORD = "p${a:b} %41&";
    private static final String SESSION = """
            SELECT CASE WHEN client_dn IS NOT NULL THEN 'mutual' WHEN ssl THEN 'encrypted' ELSE 'plain' END
            FROM pg_stat_ssl WHERE pid = pg_backend_pid()""";

    @TempDir
    private static Path folder;

    private static LocalPostgres server;
    private static LocalPostgres.LocalDatabase database;

    @BeforeAll
    static void start() throws IOException {
        LocalCertificate.writeTo(folder);
        LocalCertificate.writeTo(Files.createDirectory(folder.resolve("other")));
        Files.setPosixFilePermissions(folder.resolve("tls.key"), PosixFilePermissions.fromString("rw-------"));
        server = LocalPostgres.start();
        database = server.newDatabase();
        Postgres postgres = Postgres.of(database);
        postgres.sql("CREATE USER emm PASSWORD '" + PASSWORD + "'");
        Files.writeString(
                Path.of((String) postgres.value("SHOW hba_file")),
                "hostssl plain_only emm 127.0.0.0/8 reject\nhost all emm 127.0.0.0/8 password\nhost all postgres 127.0.0.0/8 trust\n");
        postgres.sql("ALTER SYSTEM SET ssl_cert_file = '" + folder.resolve("tls.crt") + "'");
        postgres.sql("ALTER SYSTEM SET ssl_ca_file = '" + folder.resolve("tls.crt") + "'");
        postgres.sql("ALTER SYSTEM SET ssl_key_file = '" + folder.resolve("tls.key") + "'");
        postgres.sql("ALTER SYSTEM SET ssl = on");
        postgres.sql("SELECT pg_reload_conf()");
        Patiently.until(() -> postgres.value("SHOW ssl").equals("on"));
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    /** The certificate names 127.0.0.1, and not 127.0.0.2. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            127.0.0.1 | a=b                                                      | encrypted
            127.0.0.1 | sslMode=disable                                          | plain
            127.0.0.1 | sslMode=prefer                                           | encrypted
            127.0.0.1 | sslmode=require                                          | encrypted
            127.0.0.1 | sslmode=verify-full&sslrootcert=~/tls.crt                | encrypted
            127.0.0.1 | sslMode=require&sslCert=~/tls.crt&sslKey=~/tls.key       | mutual
            127.0.0.1 | sslmode=verify-full                                      | refused
            127.0.0.1 | ssl=TRUE                                                 | refused
            127.0.0.1 | sslMode=VERIFY_CA&sslRootCert=~/other/tls.crt            | refused
            127.0.0.2 | sslMode=verify-ca&sslRootCert=~/tls.crt                  | encrypted
            127.0.0.2 | sslMode=verify-full&sslRootCert=~/tls.crt                | refused
            """)
    void bothConnectAlike(String address, String options, String session) throws IOException {
        assumeTrue(address.equals("127.0.0.1") || OS.LINUX.isCurrentOs(), "Other systems have one loopback address");
        try (var relay = new DatabaseRelay(Postgres.of(database), address)) {
            MockEnvironment environment = environment(relay.host(), options);

            assertThat(flywaysSession(environment)).isEqualTo(session);
            assertThat(servicesSession(environment)).isEqualTo(session);
        }
    }

    @Test
    void byDefaultBothFallBackToPlainTextWhereTheServerAdmitsNothingElse() {
        Postgres.of(database).sql("CREATE DATABASE plain_only");
        MockEnvironment environment = environment("127.0.0.1", "")
                .withProperty(
                        "spring.r2dbc.url",
                        "r2dbc:postgresql://127.0.0.1:%s/plain_only?connectTimeout=PT1M".formatted(database.port()));

        assertThat(flywaysSession(environment)).isEqualTo("plain");
        assertThat(servicesSession(environment)).isEqualTo("plain");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sslMode=tunnel", "sslSni=false"})
    void anOptionThatFlywayCannotFollowStopsTheStart(String option) {
        assertThatThrownBy(() -> flywaysSession(environment("127.0.0.1", option)))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContaining(option);
    }

    private static MockEnvironment environment(String host, String options) {
        String url = "r2dbc:postgresql://%s/%s?connectTimeout=PT1M&%s"
                .formatted(host, database.name(), options.replace("~", folder.toString()));
        return new MockEnvironment()
                .withProperty("spring.r2dbc.url", url)
                .withProperty("spring.r2dbc.username", "emm")
                .withProperty("spring.r2dbc.password", PASSWORD);
    }

    private static String flywaysSession(MockEnvironment environment) {
        FluentConfiguration flyway = Flyway.configure();
        try (var context = new GenericApplicationContext()) {
            context.setEnvironment(environment);
            new FlywayConnection().initialize(context);
            context.refresh();
            context.getBean(FlywayConfigurationCustomizer.class).customize(flyway);
        }
        try (var connection = flyway.getDataSource().getConnection();
                ResultSet session = connection.createStatement().executeQuery(SESSION)) {
            session.next();
            return session.getString(1);
        } catch (SQLException e) {
            return "refused";
        }
    }

    private static String servicesSession(MockEnvironment environment) {
        return Flux.usingWhen(
                        new PrimaryConnectionFactory(DatabaseSettings.from(environment)).create(),
                        connection -> Flux.from(
                                        connection.createStatement(SESSION).execute())
                                .concatMap(result -> result.map(row -> row.get(0, String.class))),
                        Connection::close)
                .onErrorReturn(NoPrimaryException.class, "refused")
                .blockLast();
    }
}
