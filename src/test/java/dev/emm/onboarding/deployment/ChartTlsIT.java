package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.io.File;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Certificates on their way from Kubernetes' objects to real handshakes. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "The init container's script needs a shell.")
class ChartTlsIT {

    @Test
    void theApiTakesUpARenewedCertificateWhileProbesAndScrapesStayPlain(@TempDir Path root) throws Exception {
        var first = SelfSigned.named("first");
        var renewed = SelfSigned.named("renewed");
        Manifests release = Chart.with("tls: {secretName: emm-tls}");
        var pod = new Pod(release, Map.of("emm-tls", first.asSecret()), root);
        KeyStore trusted = KeyStore.getInstance("PKCS12");
        trusted.load(null, null);
        trusted.setCertificateEntry("first", first.certificate());
        trusted.setCertificateEntry("renewed", renewed.certificate());

        try (var world = new World()) {
            Replica service = world.start(
                    "spring.config.additional-location=" + pod.environment().get("SPRING_CONFIG_ADDITIONAL_LOCATION"),
                    "spring.ssl.bundle.watch.file.quiet-period=100ms");
            assertThat(servedBy(service, trusted)).isEqualTo(first.certificate());

            pod.sync(Map.of("emm-tls", renewed.asSecret()));

            Patiently.until(() -> servedBy(service, trusted).equals(renewed.certificate()));
            service.management()
                    .get(release.container().getReadinessProbe().getHttpGet().getPath())
                    .is(200);
            assertThat(service.metrics()).contains("emm_work_running");
        }
        assertThat(release.container().getVolumeMounts()).allMatch(mount -> mount.getSubPath() == null);
    }

    @Test
    void everyCertificateOfThePrivateCaIsTrustedBesideThePublicOnes(@TempDir Path root) throws Exception {
        var first = SelfSigned.named("first");
        var second = SelfSigned.named("second");
        String bundle = "# Ours\r\n" + pem(first.certificate()).replace("\n", "\r\n")
                + pem(second.certificate()).strip();
        Manifests release = Chart.with("privateCa: {configMapName: corporate, key: bundle.pem}");
        var pod = new Pod(release, Map.of("corporate", Map.of("bundle.pem", bundle)), root);

        pod.initialize();

        Map<String, String> jvm = release.systemProperties();
        char[] password = jvm.get("javax.net.ssl.trustStorePassword").toCharArray();
        KeyStore built = KeyStore.getInstance(new File(pod.underRoot(jvm.get("javax.net.ssl.trustStore"))), password);
        KeyStore usual =
                KeyStore.getInstance(new File(System.getProperty("java.home"), "lib/security/cacerts"), password);
        assertThat(built.getCertificateAlias(first.certificate())).isNotNull();
        assertThat(built.getCertificateAlias(second.certificate())).isNotNull();
        assertThat(built.size()).isEqualTo(usual.size() + 2);
    }

    @Test
    void aPrivateCaWithNoCertificateStopsThePod(@TempDir Path root) throws IOException {
        var pod = new Pod(
                Chart.with("privateCa: {secretName: corporate}"), Map.of("corporate", Map.of("ca.crt", "")), root);

        assertThatThrownBy(pod::initialize).hasMessageContaining("holds no PEM certificate");
    }

    private static Certificate servedBy(Replica service, KeyStore trusted) throws Exception {
        var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        URI api = URI.create(service.api().url());
        try (var socket = (SSLSocket) tls.getSocketFactory().createSocket(api.getHost(), api.getPort())) {
            socket.startHandshake();
            return socket.getSession().getPeerCertificates()[0];
        }
    }

    private static String pem(Object object) throws IOException {
        var text = new StringWriter();
        try (var writer = new JcaPEMWriter(text)) {
            writer.writeObject(object);
        }
        return text.toString();
    }

    private record SelfSigned(KeyPair keys, X509Certificate certificate) {

        static SelfSigned named(String name) throws Exception {
            KeyPair keys = KeyPairGenerator.getInstance("EC").generateKeyPair();
            var subject = new X500Principal("CN=" + name);
            Instant now = Instant.now();
            var certificate = new JcaX509v3CertificateBuilder(
                            subject,
                            BigInteger.ONE,
                            Date.from(now),
                            Date.from(now.plus(Duration.ofDays(1))),
                            subject,
                            keys.getPublic())
                    .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
            return new SelfSigned(keys, new JcaX509CertificateConverter().getCertificate(certificate));
        }

        Map<String, String> asSecret() throws IOException {
            return Map.of("tls.crt", pem(certificate), "tls.key", pem(new JcaPKCS8Generator(keys.getPrivate(), null)));
        }
    }
}
