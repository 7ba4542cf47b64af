package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import dev.emm.onboarding.core.text.Encodings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;
import org.springframework.boot.ssl.pem.PemContent;

/** Trusts what the JVM does and what {@code --ca-file} adds. It remembers the last certificate, to name it if it fails. */
final class ServerTrust implements X509TrustManager {

    private record Presented(X509Certificate certificate, boolean trusted) {}

    private final X509TrustManager judge;
    private final SSLContext context;
    private volatile @Nullable Presented last;

    ServerTrust(@Nullable Path caFile) {
        try {
            X509TrustManager standard = trusting(null);
            this.judge = caFile == null ? standard : trusting(anchors(standard, caFile));
            this.context = SSLContext.getInstance("TLS");
            // The JDK checks the host's name itself, after a trust manager of this plain kind.
            context.init(clientCertificate(), new TrustManager[] {this}, null);
        } catch (GeneralSecurityException | IOException | IllegalStateException e) {
            throw new FleetException("The trust store or key store that javax.net.ssl names cannot be read.");
        }
    }

    SSLContext context() {
        return context;
    }

    /** Why the certificate of this address has just been refused, and the way out. */
    NoAnswerException refusal(String address) {
        Presented presented = requireNonNull(last);
        X509Certificate certificate = presented.certificate();
        String finding = "The certificate of %s is not trusted. It is for %s, was issued by %s, and has the SHA-256 %s."
                .formatted(
                        address,
                        names(certificate),
                        certificate.getIssuerX500Principal().getName(),
                        fingerprint(certificate));
        Instant from = certificate.getNotBefore().toInstant();
        Instant until = certificate.getNotAfter().toInstant();
        String advice;
        if (Instant.now().isBefore(from) || Instant.now().isAfter(until)) {
            advice =
                    "It has expired or is not valid yet: it lasts from %s to %s. Have it renewed, or set this machine's clock."
                            .formatted(from, until);
        } else if (presented.trusted()) {
            advice = "Its issuer is trusted, so put one of those names into --url.";
        } else {
            advice = "To trust it, name a PEM file with it or its issuer in --ca-file.";
        }
        return new NoAnswerException(finding, advice, true);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        boolean trusted = false;
        try {
            judge.checkServerTrusted(chain, authType);
            trusted = true;
        } finally {
            last = new Presented(chain[0], trusted);
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        judge.checkClientTrusted(chain, authType);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return judge.getAcceptedIssuers();
    }

    private static X509TrustManager trusting(@Nullable KeyStore anchors) throws GeneralSecurityException {
        var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init(anchors);
        return (X509TrustManager) factory.getTrustManagers()[0];
    }

    private static KeyStore anchors(X509TrustManager standard, Path caFile)
            throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        for (Certificate anchor : Iterables.<Certificate>concat(List.of(standard.getAcceptedIssuers()), read(caFile))) {
            store.setCertificateEntry(String.valueOf(store.size()), anchor);
        }
        return store;
    }

    private static List<X509Certificate> read(Path caFile) {
        try {
            return PemContent.of(
                            Encodings.decode(Files.readAllBytes(caFile), UTF_8).orElse(""))
                    .getCertificates();
        } catch (IOException | IllegalStateException | IllegalArgumentException e) {
            throw new FleetException("--ca-file must name a readable file that holds certificates as PEM.");
        }
    }

    /** What the JVM's default context would present. */
    private static KeyManager @Nullable [] clientCertificate() {
        String location = System.getProperty("javax.net.ssl.keyStore");
        if (location == null) {
            return null;
        }
        var details = new JksSslStoreDetails(
                System.getProperty("javax.net.ssl.keyStoreType"),
                System.getProperty("javax.net.ssl.keyStoreProvider"),
                location,
                System.getProperty("javax.net.ssl.keyStorePassword"));
        return SslBundle.of(new JksSslStoreBundle(details, null)).getManagers().getKeyManagers();
    }

    private static String names(X509Certificate certificate) {
        String subject = certificate.getSubjectX500Principal().getName();
        try {
            Collection<List<?>> hosts = certificate.getSubjectAlternativeNames();
            return hosts == null
                    ? subject
                    : hosts.stream()
                            .map(host -> String.valueOf(host.get(1)))
                            .collect(joining(", ", subject + " (", ")"));
        } catch (CertificateException unreadable) {
            return subject;
        }
    }

    private static String fingerprint(X509Certificate certificate) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(certificate.getEncoded());
            return HexFormat.ofDelimiter(":").withUpperCase().formatHex(digest);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
