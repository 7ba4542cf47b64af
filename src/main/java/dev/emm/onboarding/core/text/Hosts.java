package dev.emm.onboarding.core.text;

import com.google.common.net.InetAddresses;
import java.net.URI;

/** Judges addresses by their spelling alone, without asking DNS. */
public final class Hosts {

    private Hosts() {}

    public static boolean isLoopback(String host) {
        return host.equalsIgnoreCase("localhost")
                || (InetAddresses.isUriInetAddress(host)
                        && InetAddresses.forUriString(host).isLoopbackAddress());
    }

    /** Whether secrets may travel to this address: HTTPS anywhere, or HTTP on loopback. */
    public static boolean isConfidential(URI uri) {
        String host = uri.getHost();
        return host != null
                && ("https".equalsIgnoreCase(uri.getScheme())
                        || ("http".equalsIgnoreCase(uri.getScheme()) && isLoopback(host)));
    }
}
