package dev.emm.onboarding.cli.client;

import dev.emm.onboarding.core.text.Hosts;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a command reaches the service. */
@SuppressWarnings("NullAway.Init") // Picocli sets the fields.
public final class ServiceOptions {

    public static final String PROXY_HELP =
            "%nHTTPS goes through the proxy in HTTPS_PROXY, except to the hosts in NO_PROXY.";

    @Option(names = "--url", required = true, paramLabel = "URL", description = "The service's address.")
    URI url;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "Holds your bearer token, in place of EMM_TOKEN. It is read again when the token expires.")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--ca-file",
            paramLabel = "FILE",
            description = "PEM certificates to trust for the service, besides the JVM's.")
    @Nullable
    Path caFile;

    @Option(
            names = "--allow-http",
            description = "Sends secrets without TLS beyond loopback, as within a service mesh.")
    boolean allowHttp;

    /**
     * Checks the options, and sends nothing yet.
     *
     * @param permissions what the command's token needs, for the message if it is refused
     * @param patience how long an outage of the service is waited for
     * @param notes gets a sentence for the user when an outage begins
     */
    public EnterpriseApi connect(
            Map<String, String> environment, String permissions, Duration patience, Consumer<String> notes) {
        checkUrl();
        if (patience.isNegative()) {
            throw new CommandException("--patience must not be negative.");
        }
        var token = new CallerToken(tokenFile, environment.get("EMM_TOKEN"));
        var connection = new ServiceConnection(
                url, EnvironmentProxy.toward(url, environment).orElse(null), ServerTrust.context(caFile));
        return new EnterpriseApi(new ServiceClient(connection, token, permissions, patience, notes));
    }

    private void checkUrl() {
        if (url.getHost() == null
                || url.getRawUserInfo() != null
                || url.getRawQuery() != null
                || url.getRawFragment() != null) {
            throw new CommandException("--url must be the service's address alone, such as https://emm.example.com.");
        }
        if (!Hosts.isConfidential(url) && !(allowHttp && "http".equals(url.getScheme()))) {
            throw new CommandException(
                    "--url must be HTTPS, or HTTP on loopback: secrets travel to it. See --allow-http.");
        }
    }
}
