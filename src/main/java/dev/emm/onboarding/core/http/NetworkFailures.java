package dev.emm.onboarding.core.http;

import com.google.common.base.Throwables;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.proxy.ProxyConnectException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import io.netty.handler.timeout.ReadTimeoutException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.List;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;
import reactor.netty.http.client.PrematureCloseException;

/** Says why a request got no answer. It reads only the errors' types, since their messages can quote the URL. */
public final class NetworkFailures {

    private record Symptom(Class<? extends Throwable> type, String cause) {}

    private static final String UNTRUSTED = "the JVM's trust store does not vouch for its certificate";
    private static final String LATE = "it did not answer in time";

    /** The most specific first. */
    private static final List<Symptom> SYMPTOMS = List.of(
            new Symptom(ProxyConnectException.class, "the proxy opened no tunnel to it"),
            new Symptom(UnknownHostException.class, "the name of its host, or of the proxy, does not resolve"),
            new Symptom(ConnectTimeoutException.class, "connecting timed out, as when a firewall drops the packets"),
            new Symptom(NoRouteToHostException.class, "there is no route to its host"),
            new Symptom(ConnectException.class, "the connection to it, or to the proxy, was refused"),
            new Symptom(CertificateExpiredException.class, "its certificate has expired"),
            new Symptom(CertificateNotYetValidException.class, "its certificate is not valid yet"),
            new Symptom(CertPathBuilderException.class, UNTRUSTED),
            new Symptom(CertPathValidatorException.class, UNTRUSTED),
            new Symptom(CertificateException.class, "its certificate is not valid for its host's name"),
            new Symptom(NotSslRecordException.class, "it does not speak TLS on that port"),
            new Symptom(SslHandshakeTimeoutException.class, LATE),
            new Symptom(SSLException.class, "the TLS handshake failed"),
            new Symptom(TimeoutException.class, LATE),
            new Symptom(ReadTimeoutException.class, LATE),
            new Symptom(PrematureCloseException.class, "it closed the connection"));

    private NetworkFailures() {}

    /** A clause about the server, such as "its certificate has expired". */
    public static String describe(Throwable error) {
        List<Throwable> chain = Throwables.getCausalChain(error);
        return SYMPTOMS.stream()
                .filter(symptom -> chain.stream().anyMatch(symptom.type()::isInstance))
                .map(Symptom::cause)
                .findFirst()
                .orElseGet(() -> "the connection failed (%s)"
                        .formatted(Throwables.getRootCause(error).getClass().getSimpleName()));
    }
}
