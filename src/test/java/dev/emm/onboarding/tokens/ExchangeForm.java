package dev.emm.onboarding.tokens;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** The form of a token exchange, as Google's libraries send it. */
public record ExchangeForm(Map<String, String> parameters) {

    public static final String TYPE = "application/x-www-form-urlencoded; charset=UTF-8";

    public static ExchangeForm of(String jwt, String enterpriseId) {
        return new ExchangeForm(Map.ofEntries(
                Map.entry("grant_type", "urn:ietf:params:oauth:grant-type:token-exchange"),
                Map.entry("requested_token_type", "urn:ietf:params:oauth:token-type:access_token"),
                Map.entry("subject_token_type", "urn:ietf:params:oauth:token-type:jwt"),
                Map.entry("scope", "https://www.googleapis.com/auth/cloud-platform"),
                Map.entry("subject_token", jwt),
                Map.entry("audience", "enterprises/" + enterpriseId)));
    }

    /** The same form with this parameter, or without it if the value is null. */
    public ExchangeForm with(String name, String value) {
        Map<String, String> changed = new HashMap<>(parameters);
        changed.compute(name, (same, old) -> value);
        return new ExchangeForm(changed);
    }

    public String encoded() {
        return parameters.entrySet().stream()
                .map(it -> it.getKey() + "=" + URLEncoder.encode(it.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
    }

    public Response postTo(Api api) {
        return api.as(null).send("POST", "/oauth/token", TYPE, encoded().getBytes(UTF_8));
    }
}
