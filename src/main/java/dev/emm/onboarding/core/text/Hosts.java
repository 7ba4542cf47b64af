package dev.emm.onboarding.core.text;

import com.google.common.net.InetAddresses;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Judges addresses by their spelling alone, without asking DNS. */
public final class Hosts {

    private static final Pattern URL_HOST = Pattern.compile("^(\\w+://)([^/?#:]+)");
    private static final Pattern NAME = Pattern.compile("[\\w-]{1,63}(\\.[\\w-]{1,63}){0,126}\\.?");

    private Hosts() {}

    public static boolean isLoopback(String host) {
        return host.equalsIgnoreCase("localhost")
                || (InetAddresses.isUriInetAddress(host)
                        && InetAddresses.forUriString(host).isLoopbackAddress());
    }

    /** Whether secrets may travel to this address: HTTPS anywhere, or HTTP on loopback. */
    public static boolean isConfidential(URI uri) {
        return uri.getHost() != null && isConfidential(uri.getScheme(), uri.getHost());
    }

    public static boolean isConfidential(@Nullable String scheme, String host) {
        return "https".equalsIgnoreCase(scheme) || ("http".equalsIgnoreCase(scheme) && isLoopback(host));
    }

    /** The URL in ASCII: an international host as {@link DomainNames#toAscii} spells it, and the rest escaped. */
    public static URI parseUrl(String text) throws URISyntaxException {
        String withAsciiHost = URL_HOST.matcher(text)
                .replaceFirst(url -> Matcher.quoteReplacement(url.group(1)
                        + DomainNames.toAscii(url.group(2))
                                .filter(NAME.asMatchPredicate())
                                .orElse(url.group(2))));
        return new URI(new URI(withAsciiHost).toASCIIString());
    }

    /** The URL's host. {@link URI} sees none in a name with an underscore, though DNS and browsers take it. */
    public static Optional<String> of(URI url) {
        return Optional.ofNullable(url.getHost())
                .or(() -> Optional.ofNullable(url.getRawAuthority())
                        .map(authority -> authority.replaceFirst(":\\d{0,5}$", ""))
                        .filter(NAME.asMatchPredicate()));
    }
}
