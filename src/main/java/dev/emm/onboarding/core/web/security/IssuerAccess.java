package dev.emm.onboarding.core.web.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.emm.onboarding.core.http.PrivateTrust;
import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.text.Encodings;
import dev.emm.onboarding.core.text.Hosts;
import dev.emm.onboarding.core.text.InputSanitizer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import org.springframework.boot.ssl.pem.PemContent;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * What an issuer such as a cluster's API server asks of those who fetch its keys: a token, and trust in its own
 * certificate authority. Both files are read for each fetch, since the kubelet replaces them.
 */
@Component
class IssuerAccess {

    static final String TOKEN_FILE = "emm.access.issuer-token-file";
    static final String CA_FILE = "emm.access.issuer-ca-file";

    private static final Duration SILENCE = Duration.ofSeconds(10);
    private static final Pattern BEARER_TOKEN = Pattern.compile("[\\w.~+/-]+=*");

    private final AccessSettings settings;
    private final String address;
    private final WebClient ordinary;

    IssuerAccess(IssuerSettings issuer, AccessSettings settings, WebClientFactory clients) {
        this.settings = settings;
        this.address = Objects.requireNonNullElse(issuer.jwkSetUri(), issuer.issuerUri());
        this.ordinary = clients.create("issuer", SILENCE, 4);
        if (hasToken() && !isConfidential(address)) {
            throw new InvalidSettingException(
                    TOKEN_FILE + " needs an issuer-uri or jwk-set-uri that is HTTPS, or HTTP on loopback.");
        }
        // Reading the files now makes a wrong one stop the start.
        var unused = newClient();
    }

    boolean hasToken() {
        return settings.issuerTokenFile() != null;
    }

    /** Whether the URL is on the server that the settings name. Only that server is sent the token. */
    boolean isConfigured(URI url) {
        return originOf(url).equals(originOf(URI.create(address)));
    }

    /** Reads the files, and so blocks. */
    WebClient newClient() {
        String caFile = settings.issuerCaFile();
        WebClient client = caFile == null ? ordinary : trusting(caFile);
        String tokenFile = settings.issuerTokenFile();
        return tokenFile == null ? client : presenting(tokenIn(tokenFile), client);
    }

    private WebClient presenting(String token, WebClient client) {
        return client.mutate()
                .filter((request, next) -> next.exchange(
                        isConfigured(request.url())
                                ? ClientRequest.from(request)
                                        .headers(headers -> headers.setBearerAuth(token))
                                        .build()
                                : request))
                .build();
    }

    private static WebClient trusting(String caFile) {
        String pem = read(CA_FILE, caFile);
        try {
            return PrivateTrust.clientTrusting(PemContent.of(pem).getCertificates(), SILENCE);
        } catch (IOException | GeneralSecurityException | IllegalStateException | IllegalArgumentException e) {
            throw new InvalidSettingException(CA_FILE + " must name a file of PEM certificates.");
        }
    }

    private static String tokenIn(String tokenFile) {
        String token = InputSanitizer.strip(read(TOKEN_FILE, tokenFile));
        if (!BEARER_TOKEN.matcher(token).matches()) {
            throw new InvalidSettingException(TOKEN_FILE + " must name a file with one token, and nothing else.");
        }
        return token;
    }

    // The message leaves out the setting's value, in case somebody put the token there in place of its path.
    private static String read(String setting, String file) {
        try {
            return Encodings.decode(Files.readAllBytes(Path.of(file)), ISO_8859_1)
                    .orElse("");
        } catch (IOException | InvalidPathException e) {
            throw new InvalidSettingException("%s must be the path of a readable file (%s)."
                    .formatted(setting, e.getClass().getSimpleName()));
        }
    }

    private static boolean isConfidential(String url) {
        try {
            return Hosts.isConfidential(URI.create(url));
        } catch (IllegalArgumentException notAUrl) {
            return false;
        }
    }

    private static String originOf(URI url) {
        String origin = (url.getScheme() + "://" + url.getRawAuthority()).toLowerCase(Locale.ROOT);
        return origin.replaceFirst(origin.startsWith("https") ? ":443$" : ":80$", "");
    }
}
