package dev.emm.onboarding.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.http.PrivateTrust;
import dev.emm.onboarding.core.text.Encodings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;
import org.springframework.boot.ssl.pem.PemContent;

/** The JVM's TLS settings, with the certificates of {@code --ca-file} trusted too. */
final class ServerTrust {

    private ServerTrust() {}

    static SSLContext context(@Nullable Path caFile) {
        try {
            if (caFile == null) {
                return SSLContext.getDefault();
            }
            SslStoreBundle client = clientCertificate();
            return SslBundle.of(SslStoreBundle.of(
                            client.getKeyStore(), client.getKeyStorePassword(), PrivateTrust.trustStore(read(caFile))))
                    .createSslContext();
        } catch (GeneralSecurityException | IllegalStateException e) {
            throw new CommandException("The trust store or key store that javax.net.ssl names cannot be read.");
        }
    }

    private static List<X509Certificate> read(Path caFile) {
        try {
            return PemContent.of(
                            Encodings.decode(Files.readAllBytes(caFile), UTF_8).orElse(""))
                    .getCertificates();
        } catch (IOException | IllegalStateException | IllegalArgumentException e) {
            throw new CommandException("--ca-file must name a readable file that holds certificates as PEM.");
        }
    }

    private static SslStoreBundle clientCertificate() {
        var details = new JksSslStoreDetails(
                System.getProperty("javax.net.ssl.keyStoreType"),
                System.getProperty("javax.net.ssl.keyStoreProvider"),
                System.getProperty("javax.net.ssl.keyStore"),
                System.getProperty("javax.net.ssl.keyStorePassword"));
        return new JksSslStoreBundle(details, null);
    }
}
