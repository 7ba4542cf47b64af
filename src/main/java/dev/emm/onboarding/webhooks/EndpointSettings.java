package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.text.Hosts;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.web.util.UriUtils;

/** One endpoint's settings, as text. No complaint about them quotes a value. */
record EndpointSettings(
        @DefaultValue("") String url,
        @DefaultValue List<String> secrets,
        @DefaultValue List<String> types) {

    // Split by hand: a URI builder would reorder the query, which the receiver may have signed.
    private static final Pattern URL = Pattern.compile(
            "(?i)(?<scheme>https?://)(?:(?<user>[^/?#\\s]*)@)?(?<rest>(?:\\[[^]]*]|[^/?#:]*)(?::(?<port>\\d{1,5})?)?(?:[/?#].*)?)");
    private static final Pattern WHITE_SPACE = Pattern.compile("\\s+");

    WebhookEndpoint toEndpoint(String name) {
        String prefix = WebhookSettings.PREFIX + "." + name;
        if (!name.matches("[a-z0-9][a-z0-9-]{0,62}")) {
            throw new InvalidSettingException(
                    prefix + " must have a name of at most 63 lower-case letters, digits or hyphens.");
        }
        Matcher parts = URL.matcher(url.strip());
        var notAUrl = new InvalidSettingException(prefix + ".url must be an HTTPS or HTTP URL.");
        if (!parts.matches() || !isPort(parts.group("port"))) {
            throw notAUrl;
        }
        try {
            URI address = Hosts.parseUrl(parts.group("scheme") + parts.group("rest"));
            if (Hosts.of(address).orElseThrow(() -> notAUrl).contains("_")
                    && "https".equalsIgnoreCase(address.getScheme())) {
                throw new InvalidSettingException(prefix
                        + ".url has an underscore in its host, and Java accepts no certificate for such a name."
                        + " Give the host another name, or use HTTP.");
            }
            return new WebhookEndpoint(
                    name, address, credentialsOf(parts.group("user")), parseSecrets(prefix), parseTypes(prefix));
        } catch (URISyntaxException | IllegalArgumentException e) {
            throw notAUrl;
        }
    }

    @Override
    public String toString() {
        return "[hidden]";
    }

    private static boolean isPort(@Nullable String digits) {
        return digits == null || (Integer.parseInt(digits) > 0 && Integer.parseInt(digits) <= 65_535);
    }

    private static @Nullable String credentialsOf(@Nullable String userInfo) {
        if (userInfo == null) {
            return null;
        }
        String decoded = UriUtils.decode(userInfo, UTF_8);
        return decoded.contains(":") ? decoded : decoded + ":";
    }

    private List<SigningSecret> parseSecrets(String prefix) {
        List<Optional<SigningSecret>> parsed =
                words(secrets).map(SigningSecret::parse).toList();
        if (parsed.isEmpty() || parsed.contains(Optional.<SigningSecret>empty())) {
            throw new InvalidSettingException(
                    "%s.secrets must be one or more secrets, each whsec_ and then at least %s bytes in Base64."
                            .formatted(prefix, SigningSecret.MIN_BYTES));
        }
        return parsed.stream().map(Optional::orElseThrow).toList();
    }

    private Set<EventType> parseTypes(String prefix) {
        try {
            return words(types).map(EventType::valueOf).collect(toUnmodifiableSet());
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException(
                    "%s.types must be some of %s.".formatted(prefix, List.of(EventType.values())));
        }
    }

    // Spring splits at commas. A mounted file may also have one item on each line.
    private static Stream<String> words(List<String> items) {
        return items.stream().flatMap(WHITE_SPACE::splitAsStream).filter(word -> !word.isEmpty());
    }
}
