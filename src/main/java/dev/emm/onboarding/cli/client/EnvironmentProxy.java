package dev.emm.onboarding.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.net.InetAddresses;
import dev.emm.onboarding.core.text.SecretText;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.PatternMatchUtils;
import org.springframework.util.StringUtils;

/**
 * The proxy that {@code HTTPS_PROXY} and {@code NO_PROXY} choose, read as curl and Go read them. Plain HTTP never goes
 * through one, because the proxy would see the keys.
 *
 * @param authorization the value of {@code Proxy-Authorization}
 */
record EnvironmentProxy(InetSocketAddress address, @Nullable SecretText authorization) {

    private static final List<String> VARIABLES = List.of("https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY");
    private static final List<String> EXCEPTIONS = List.of("no_proxy", "NO_PROXY");
    private static final String HOST_AND_PORT = "(?<host>\\[[\\p{XDigit}:.]+]|[\\w.*-]+)(?::(?<port>\\d{1,5}))?";
    private static final Pattern PROXY =
            Pattern.compile("(?i)(?:http://)?(?:(?<user>(?!\\w+://).*)@)?" + HOST_AND_PORT + "/?");
    private static final Pattern EXCEPTION = Pattern.compile("(?:https?://)?" + HOST_AND_PORT + "/?");

    /** Empty if the connection is direct, or if the JVM's own settings name a proxy. */
    static Optional<EnvironmentProxy> toward(URI service, Map<String, String> environment) {
        boolean excepted = firstSet(EXCEPTIONS, environment).stream()
                .flatMap(name -> Splitter.onPattern("[,;\\s]+").splitToStream(environment.getOrDefault(name, "")))
                .anyMatch(exception -> covers(exception.toLowerCase(Locale.ROOT), service));
        if (excepted
                || !"https".equalsIgnoreCase(service.getScheme())
                || System.getProperty("https.proxyHost") != null) {
            return Optional.empty();
        }
        return firstSet(VARIABLES, environment)
                .map(name -> parse(name, environment.getOrDefault(name, "").strip()));
    }

    private static Optional<String> firstSet(List<String> names, Map<String, String> environment) {
        return names.stream()
                .filter(name -> !environment.getOrDefault(name, "").isBlank())
                .findFirst();
    }

    private static EnvironmentProxy parse(String variable, String value) {
        Matcher proxy = PROXY.matcher(value);
        try {
            if (proxy.matches()) {
                int port = Integer.parseInt(requireNonNullElse(proxy.group("port"), "80"));
                String user = proxy.group("user");
                return new EnvironmentProxy(
                        InetSocketAddress.createUnresolved(withoutBrackets(proxy.group("host")), port),
                        user == null ? null : basic(user));
            }
        } catch (IllegalArgumentException quotesThePassword) {
            // The message below is shown in its place.
        }
        throw new CommandException(("%s must be http://HOST:PORT or http://NAME:PASSWORD@HOST:PORT, with %%25 for a %%."
                        + " No other kind of proxy is supported. To go without it, add the service's host to NO_PROXY.")
                .formatted(variable));
    }

    private static SecretText basic(String user) {
        String pair = StringUtils.uriDecode(user.contains(":") ? user : user + ":", UTF_8);
        return new SecretText("Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8)));
    }

    /** An exception is a domain with all below it, an address or a range. No name is looked up. */
    private static boolean covers(String exception, URI service) {
        String host =
                withoutBrackets(service.getHost()).toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
        if (InetAddresses.isInetAddress(exception.replaceFirst("/\\d{1,3}$", ""))) {
            return InetAddresses.isInetAddress(host) && isInRange(host, exception);
        }
        Matcher named = EXCEPTION.matcher(exception);
        int port = service.getPort() < 0 ? 443 : service.getPort();
        if (!named.matches() || (named.group("port") != null && Integer.parseInt(named.group("port")) != port)) {
            return false;
        }
        String domain = withoutBrackets(named.group("host")).replaceAll("^\\*?\\.|\\.$", "");
        return PatternMatchUtils.simpleMatch(domain, host) || host.endsWith("." + domain);
    }

    private static boolean isInRange(String address, String range) {
        List<String> parts = Splitter.on('/').splitToList(range);
        byte[] host = InetAddresses.forString(address).getAddress();
        byte[] network = InetAddresses.forString(parts.get(0)).getAddress();
        int freeBits = parts.size() == 1 ? 0 : Byte.SIZE * network.length - Integer.parseInt(parts.get(1));
        return host.length == network.length
                && new BigInteger(1, host).xor(new BigInteger(1, network)).bitLength() <= freeBits;
    }

    private static String withoutBrackets(String host) {
        return CharMatcher.anyOf("[]").trimFrom(host);
    }

    @Override
    public String toString() {
        return "the proxy %s:%s".formatted(address.getHostString(), address.getPort());
    }
}
