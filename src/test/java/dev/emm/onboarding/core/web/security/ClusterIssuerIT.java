package dev.emm.onboarding.core.web.security;

import static dev.emm.onboarding.core.web.security.FakeIssuer.DISCOVERY;
import static dev.emm.onboarding.core.web.security.FakeIssuer.KEYS;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.sandbox.LocalCertificate;
import dev.emm.onboarding.testing.Api;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** An issuer with its own CA, that shows its keys only for a token. .ci/cluster runs a real API server. */
class ClusterIssuerIT {

    private final WebClientFactory clients = new WebClientFactory();

    @TempDir
    private Path folder;

    private Path token;
    private Path ca;
    private FakeIssuer issuer;
    private FakeIssuer stranger;

    @BeforeEach
    void start() throws Exception {
        issuer = FakeIssuer.overTls(LocalCertificate.writeTo(folder), "127.0.0.1", FakeIssuer.newKey());
        issuer.requiredToken = "first.token";
        stranger = new FakeIssuer(FakeIssuer.newKey(), FakeIssuer.newKey());
        token = Files.writeString(folder.resolve("token"), "first.token\n");
        ca = Files.copy(folder.resolve("tls.crt"), folder.resolve("ca.crt"));
    }

    @AfterEach
    void stop() {
        clients.destroy();
        issuer.close();
        stranger.close();
    }

    @Test
    void bothFilesAreReadForEachFetch() throws IOException {
        IssuerClient client = client(issuer.url(), null, token, ca);
        assertThat(client.fetchKeys().block().size()).isOne();

        issuer.requiredToken = "second.token";
        assertUnavailable(client, "refuses the token in emm.access.issuer-token-file");
        Files.writeString(token, "second.token\r\n", UTF_16);
        assertThat(client.fetchKeys().block().size()).isOne();

        Path other = Files.createDirectory(folder.resolve("other"));
        LocalCertificate.writeTo(other);
        Files.copy(other.resolve("tls.crt"), ca, StandardCopyOption.REPLACE_EXISTING);
        assertUnavailable(client, "emm.access.issuer-ca-file");
        Files.delete(token);
        assertUnavailable(client, "emm.access.issuer-token-file must be the path of a readable file");
    }

    @Test
    void withoutEitherSettingTheRefusalNamesIt() {
        assertUnavailable(
                client(issuer.url(), null, null, ca), "403", "emm.access.issuer-token-file", "callers.cluster");
        assertUnavailable(client(issuer.url(), issuer.keysUrl(), null, ca), "emm.access.issuer-token-file");
        assertUnavailable(client(issuer.url(), null, token, null), "emm.access.issuer-ca-file", "callers.cluster");
    }

    @Test
    @EnabledOnOs(value = OS.LINUX, disabledReason = "Other systems have one loopback address")
    void theAuthorityDoesNotVouchForAnotherName() throws Exception {
        try (var elsewhere = FakeIssuer.overTls(LocalCertificate.writeTo(folder), "127.0.0.2", FakeIssuer.newKey())) {
            IssuerClient client = client(elsewhere.url(), null, token, folder.resolve("tls.crt"));

            assertUnavailable(client, "not trusted for its name");
            assertThat(elsewhere.authorizations).isEmpty();
        }
    }

    @Test
    void aServerThatOnlyTheDiscoveryDocumentNamesGetsNoToken() {
        issuer.documents.put(DISCOVERY, Api.json("issuer", issuer.url(), "jwks_uri", stranger.keysUrl()));
        IssuerClient client = client(issuer.url(), null, token, ca);

        assertThat(client.fetchKeys().block().size()).isEqualTo(2);
        stranger.requiredToken = "first.token";
        assertUnavailable(client, "another server", "jwk-set-uri");
        assertThat(stranger.authorizations).isEmpty();

        assertThat(client(issuer.url(), stranger.keysUrl(), token, ca)
                        .fetchKeys()
                        .block()
                        .size())
                .isEqualTo(2);
    }

    @Test
    void anApiServerIsAskedForItsKeysAtTheConfiguredAddress() {
        String forNodes = stranger.keysUrl().replace(KEYS, "/openid/v1/jwks");
        issuer.documents.put(DISCOVERY, Api.json("issuer", issuer.url(), "jwks_uri", forNodes));
        issuer.documents.put("/openid/v1/jwks", issuer.documents.remove(KEYS));

        assertThat(client(issuer.url(), null, token, ca).fetchKeys().block().size())
                .isOne();
    }

    @Test
    void aWrongFileOrAnAddressInPlainTextStopsTheStart() throws IOException {
        Path twoTokens = Files.writeString(folder.resolve("two"), "hunter2\nhunter3");

        assertInvalid(() -> client(issuer.url(), null, Path.of("hunter2"), ca), "issuer-token-file must be the path");
        assertInvalid(() -> client(issuer.url(), null, twoTokens, ca), "one token");
        assertInvalid(() -> client(issuer.url(), null, token, twoTokens), "issuer-ca-file must name");
        assertInvalid(() -> client(issuer.url(), "http://keys.invalid/", token, ca), "HTTPS");
    }

    private IssuerClient client(String issuerUri, String jwkSetUri, Path tokenFile, Path caFile) {
        return FakeIssuer.clientOf(
                new IssuerSettings(issuerUri, jwkSetUri, List.of("any"), List.of()), tokenFile, caFile, clients);
    }

    private static void assertUnavailable(IssuerClient client, String... words) {
        assertThatThrownBy(client.fetchKeys()::block)
                .matches(ProblemException::isUnavailable)
                .hasMessageContainingAll(words);
    }

    private static void assertInvalid(Runnable start, String words) {
        assertThatThrownBy(start::run)
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContaining(words)
                .hasMessageNotContaining("hunter");
    }
}
