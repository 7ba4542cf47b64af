package dev.emm.onboarding.core.database;

import dev.emm.onboarding.testing.Postgres;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.flywaydb.core.Flyway;
import org.springframework.mock.env.MockEnvironment;

/** Databases as other people set them up. */
public final class OtherDatabases {

    private static final Postgres FIRST = Postgres.newDatabase();
    private static final AtomicInteger NAMES = new AtomicInteger();

    private OtherDatabases() {}

    public static Postgres encodedIn(String encoding) {
        String name = "encoded_" + NAMES.incrementAndGet();
        FIRST.sql("CREATE DATABASE %s ENCODING '%s' LOCALE 'C' TEMPLATE template0".formatted(name, encoding));
        String firstPath = "/" + FIRST.value("SELECT current_database()");
        Map<String, String> settings = new TreeMap<>(FIRST.settings());
        settings.compute("spring.r2dbc.url", (same, url) -> url.replace(firstPath, "/" + name));
        return new Postgres(FIRST.jdbcUrl().replace(firstPath, "/" + name), settings);
    }

    /** Gives it the tables of release 0.2.0. */
    public static Postgres inUse(Postgres database) {
        Flyway.configure()
                .dataSource(database.jdbcUrl(), null, null)
                .target("10")
                .load()
                .migrate();
        return database;
    }

    /** For the sessions that begin from now on. */
    public static void setDefault(Postgres database, String assignment) {
        database.sql("ALTER DATABASE %s SET %s".formatted(database.value("SELECT current_database()"), assignment));
    }

    public static MockEnvironment environmentOf(Postgres database) {
        var environment = new MockEnvironment().withProperty("spring.r2dbc.properties.connectTimeout", "PT1M");
        database.settings().forEach(environment::setProperty);
        return environment;
    }

    static Database connectTo(Postgres database) {
        return new Database(new PrimaryConnectionFactory(DatabaseSettings.from(environmentOf(database))));
    }
}
