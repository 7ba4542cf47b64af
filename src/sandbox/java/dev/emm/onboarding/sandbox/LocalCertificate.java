package dev.emm.onboarding.sandbox;

import java.io.IOException;
import java.io.OutputStream;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;

/** A new self-signed certificate for loopback, in a folder laid out like a mounted Kubernetes TLS Secret. */
public record LocalCertificate(Path folder, KeyStore trustStore) {

    /** The trust store holds nothing secret, but Java reads none without a password. */
    static final String TRUST_STORE_PASSWORD = "changeit";

    public static LocalCertificate writeTo(Path folder) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(256);
            KeyPair pair = generator.generateKeyPair();
            X509Certificate certificate = selfSigned(pair);
            KeyStore trustStore = KeyStore.getInstance("PKCS12");
            trustStore.load(null, null);
            trustStore.setCertificateEntry("sandbox", certificate);
            var written = new LocalCertificate(folder, trustStore);
            writePem(written.keyFile(), "PRIVATE KEY", pair.getPrivate().getEncoded());
            writePem(written.certificateFile(), "CERTIFICATE", certificate.getEncoded());
            try (OutputStream out = Files.newOutputStream(written.trustStoreFile())) {
                trustStore.store(out, TRUST_STORE_PASSWORD.toCharArray());
            }
            return written;
        } catch (IOException | GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException("Could not make a certificate", e);
        }
    }

    /** The settings that make the service serve it, and whatever takes its place. */
    public Map<String, String> settings() {
        String bundle = "spring.ssl.bundle.pem.server.";
        return Map.ofEntries(
                Map.entry("server.ssl.bundle", "server"),
                Map.entry(bundle + "reload-on-update", "true"),
                Map.entry(bundle + "keystore.certificate", "file:" + certificateFile()),
                Map.entry(bundle + "keystore.private-key", "file:" + keyFile()));
    }

    /** For a client that trusts this certificate alone. */
    public SSLContext clientContext() {
        return SslBundle.of(SslStoreBundle.of(null, null, trustStore)).createSslContext();
    }

    Path certificateFile() {
        return folder.resolve("tls.crt");
    }

    Path trustStoreFile() {
        return folder.resolve("truststore.p12");
    }

    private Path keyFile() {
        return folder.resolve("tls.key");
    }

    private static X509Certificate selfSigned(KeyPair pair)
            throws IOException, GeneralSecurityException, OperatorCreationException {
        var name = new X500Name("CN=emm-onboarding sandbox");
        var hosts = new GeneralNames(new GeneralName[] {
            new GeneralName(GeneralName.dNSName, "localhost"), new GeneralName(GeneralName.iPAddress, "127.0.0.1")
        });
        Instant now = Instant.now();
        return new JcaX509CertificateConverter()
                .getCertificate(new JcaX509v3CertificateBuilder(
                                name,
                                new BigInteger(64, new SecureRandom()),
                                Date.from(now.minus(Duration.ofHours(1))),
                                Date.from(now.plus(Duration.ofDays(30))),
                                name,
                                pair.getPublic())
                        .addExtension(Extension.subjectAlternativeName, false, hosts)
                        .build(new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate())));
    }

    private static void writePem(Path file, String type, byte[] content) throws IOException {
        try (var out = new PemWriter(Files.newBufferedWriter(file))) {
            out.writeObject(new PemObject(type, content));
        }
    }
}
