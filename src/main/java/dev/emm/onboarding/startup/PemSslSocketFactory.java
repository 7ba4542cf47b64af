package dev.emm.onboarding.startup;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import java.io.File;
import java.util.Properties;
import javax.net.ssl.SSLException;
import org.postgresql.ssl.WrappedFactory;

/**
 * Gives the JDBC driver the R2DBC driver's TLS: keys in PEM, and the JVM's authorities unless a root is named. Its own
 * wants DER, and a root under the home folder. The driver creates this by name, and checks the host's name itself.
 */
public final class PemSslSocketFactory extends WrappedFactory {

    public PemSslSocketFactory(Properties jdbc) throws SSLException {
        SslContextBuilder tls = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
        if (!jdbc.getProperty("sslmode", "verify-full").startsWith("verify")) {
            // In PostgreSQL's words, "require" asks for encryption alone.
            tls.trustManager(InsecureTrustManagerFactory.INSTANCE);
        } else if (jdbc.getProperty("sslrootcert") != null) {
            tls.trustManager(new File(jdbc.getProperty("sslrootcert")));
        }
        if (jdbc.getProperty("sslcert") != null) {
            tls.keyManager(
                    new File(jdbc.getProperty("sslcert")),
                    new File(jdbc.getProperty("sslkey")),
                    jdbc.getProperty("sslpassword"));
        }
        factory = ((JdkSslContext) tls.build()).context().getSocketFactory();
    }
}
