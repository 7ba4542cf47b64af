package dev.emm.onboarding.core.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

class DatabaseSettingsTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            r2dbc:postgresql://db/emm                               | [db:5432]           | prefer
            r2dbc:postgresql://db/emm?ssl=false                     | [db:5432]           | disable
            r2dbc:postgres://u:p@my_db:6432/emm?sslmode=require     | [my_db:6432]        | require
            r2dbcs:postgresql://[::1]:5433/emm                      | [[::1]:5433]        | verify-full
            r2dbc:postgresql://db/emm?ssl=TRUE                      | [db:5432]           | verify-full
            r2dbc:postgresql:failover://a,b:5433/emm?SSL_MODE=allow | [a:5432, b:5433]    | allow
            r2dbc:postgresql:failover://a:1,b/emm?sslMode=VERIFY_CA | [a:1, b:5432]       | verify-ca
            r2dbcs:postgresql:failover://a:1/emm                    | [a:1]               | verify-full
            """)
    void aUrlGivesHostsAndATlsMode(String url, String hosts, String sslMode) {
        DatabaseSettings settings = DatabaseSettings.from(with(url));

        assertThat(settings.hosts()).hasToString(hosts);
        assertThat(settings.database()).isEqualTo("emm");
        assertThat(settings.option("sslMode")).contains(sslMode);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a,b/emm                                 | failover://
            db:port/emm                             | must look like
            db/emm?sslMode=strict                   | sslMode must be
            db/emm?ssl=yes                          | ssl must be
            db/emm?sslMode=require&sslmode=disable  | sslmode is given twice
            db/emm?sslcrl=pom.xml                   | sslcrl is not an option
            db/emm?gssEncMode=require               | gssEncMode is not an option
            db/emm?sslrootcert=pom.xml              | sslRootCert has no effect
            db/emm?ssl=true&sslRootCert=no-such.pem | sslRootCert names a file
            db/emm?ssl=true&sslRootCert=pom.xml     | certificates
            db/emm?ssl=true&sslCert=pom.xml         | sslCert and sslKey
            db/emm?targetServerType=secondary       | targetServerType
            db/emm?connectTimeout=3                 | connectTimeout
            """)
    void aWrongOptionIsNamedAndThePasswordIsNot(String rest, String words) {
        MockEnvironment environment = with("r2dbc:postgresql://emm:hunter2@" + rest);

        assertThatThrownBy(() -> new PrimaryConnectionFactory(DatabaseSettings.from(environment)))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContaining(words)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            variable | p${a:b}q            | p${a:b}q
            variable | ${a:b}              | ${a:b}
            variable | x${DB_PASSWORD}     | x${DB_PASSWORD}
            variable | \\${a}#{1}${        | \\${a}#{1}${
            variable | ${DB_PASSWORD}      | s${c:d}
            file     | p${a:b}q            | p${a:b}q
            file     | ${DB_PASSWORD}      | s${c:d}
            file     | ${DB_PASSWORD:none} | s${c:d}
            file     | ${UNSET:default}    | default
            """)
    void aPasswordIsLiteralUnlessItIsOnlyAReference(String place, String written, String meant) {
        MockEnvironment environment = with("r2dbc:postgresql://db/emm").withProperty("DB_PASSWORD", "s${c:d}");
        environment
                .getPropertySources()
                .addLast(
                        place.equals("file")
                                ? new OriginTrackedMapPropertySource(place, Map.of("spring.r2dbc.password", written))
                                : new SystemEnvironmentPropertySource(place, Map.of("SPRING_R2DBC_PASSWORD", written)));

        assertThat(DatabaseSettings.from(environment).password().get()).isEqualTo(meant);
    }

    private static MockEnvironment with(String url) {
        return new MockEnvironment().withProperty("spring.r2dbc.url", url);
    }
}
