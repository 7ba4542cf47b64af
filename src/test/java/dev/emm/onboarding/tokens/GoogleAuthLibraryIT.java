package dev.emm.onboarding.tokens;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.api.client.http.GenericUrl;
import com.google.api.client.http.HttpTransport;
import com.google.api.client.http.javanet.NetHttpTransport;
import com.google.auth.http.HttpCredentialsAdapter;
import com.google.auth.oauth2.ExternalAccountCredentials;
import com.google.auth.oauth2.GoogleCredentials;
import dev.emm.onboarding.sandbox.LocalCertificate;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Google's own library, with the file of the console guide, against a replica that serves TLS. */
@Tag("slow")
class GoogleAuthLibraryIT {

    private static final World world = World.shared();

    @TempDir
    private static Path folder;

    private static LocalCertificate certificate;
    private static Replica replica;

    @BeforeAll
    static void start() throws IOException {
        certificate = LocalCertificate.writeTo(Files.createDirectory(folder.resolve("tls")));
        Map<String, String> settings = world.settings("spring.ssl.bundle.watch.file.quiet-period=200ms");
        settings.putAll(certificate.settings());
        replica = world.start(settings, context -> {});
    }

    @AfterAll
    static void stop() {
        replica.close();
    }

    @Test
    void itReadsItsEnterpriseAcrossARotationAndIsRefusedAfterAnOffboarding() throws IOException {
        Customer customer = world.bound();
        GoogleCredentials credentials = load(customer, certificate);
        assertThat(read(customer, credentials)).contains(customer.id());
        String before = credentials.getAccessToken().getTokenValue();

        customer.rotate(true).is(201);
        Patiently.until(() -> {
            credentials.refresh();
            assertThat(read(customer, credentials)).contains(customer.id());
            return !credentials.getAccessToken().getTokenValue().equals(before);
        });

        customer.offboard(false).isIn("UNENROLLED");
        Patiently.untilAsserted(() -> assertThatThrownBy(credentials::refresh).hasMessageContaining("invalid_target"));
    }

    @Test
    void aNewCertificateIsServedWithNoRestart() throws IOException {
        Customer customer = world.bound();
        LocalCertificate old = certificate;
        load(customer, old).refresh();

        certificate = LocalCertificate.writeTo(old.folder());

        Patiently.until(() -> catchThrowable(load(customer, certificate)::refresh) == null);
        assertThatThrownBy(load(customer, old)::refresh).isInstanceOf(SSLHandshakeException.class);
    }

    @Test
    void probesAndMetricsStayOnPlainHttp() {
        replica.management().get("/actuator/health/readiness").is(200);
        assertThat(replica.metrics()).contains("emm_access_tokens_total");
    }

    private static GoogleCredentials load(Customer customer, LocalCertificate trusted) throws IOException {
        String jwt = world.issuer().token("on-premises", "enterprises.token:" + customer.id());
        Files.writeString(folder.resolve("caller.jwt"), jwt + "\n");
        String file = Pattern.compile("(?s)\\{\\s*\"type\": \"external_account\".*?\\R}")
                .matcher(Files.readString(Path.of("docs/console-guide.md")))
                .results()
                .findFirst()
                .orElseThrow()
                .group()
                .replace("$ID", customer.id())
                .replace("$API", replica.api().url().replace("http:", "https:"))
                .replace("$DIR", folder.toString().replace('\\', '/'));
        HttpTransport transport = new NetHttpTransport.Builder()
                .setSslSocketFactory(trusted.clientContext().getSocketFactory())
                .build();
        return ExternalAccountCredentials.fromStream(new ByteArrayInputStream(file.getBytes(UTF_8)), () -> transport);
    }

    private static String read(Customer customer, GoogleCredentials credentials) throws IOException {
        return new NetHttpTransport()
                .createRequestFactory(new HttpCredentialsAdapter(credentials))
                .buildGetRequest(new GenericUrl(world.google().apiUrl() + "enterprises/" + customer.id()))
                .execute()
                .parseAsString();
    }
}
