package dev.emm.onboarding.webhooks;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** One endpoint's settings, as text. No complaint about them quotes a value. */
record EndpointSettings(
        @DefaultValue("") String url,
        @DefaultValue List<String> secrets,
        @DefaultValue List<String> types) {

    private static final Pattern WHITE_SPACE = Pattern.compile("\\s+");

    WebhookEndpoint toEndpoint(String name) {
        String prefix = WebhookSettings.PREFIX + "." + name;
        if (!name.matches("[a-z0-9][a-z0-9-]{0,62}")) {
            throw new InvalidSettingException(
                    prefix + " must have a name of at most 63 lower-case letters, digits or hyphens.");
        }
        URI address = parseUrl()
                .orElseThrow(() -> new InvalidSettingException(prefix + ".url must be an HTTPS or HTTP URL."));
        return new WebhookEndpoint(name, address, parseSecrets(prefix), parseTypes(prefix));
    }

    @Override
    public String toString() {
        return "[hidden]";
    }

    private Optional<URI> parseUrl() {
        try {
            return Optional.of(new URI(url.strip()))
                    .filter(uri ->
                            "https".equalsIgnoreCase(uri.getScheme()) || "http".equalsIgnoreCase(uri.getScheme()))
                    .filter(uri -> uri.getHost() != null && uri.getPort() != 0 && uri.getPort() <= 65_535);
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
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
