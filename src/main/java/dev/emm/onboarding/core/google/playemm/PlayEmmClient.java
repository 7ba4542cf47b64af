package dev.emm.onboarding.core.google.playemm;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.text.SecretText;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** The {@code enterprises} methods. A method that returns {@code Outcome<Boolean>} has no result but that it is done. */
@Component
public class PlayEmmClient {

    /** The reason of a refusal that is ours: Google did mint a key, but it cannot be read. */
    public static final String UNREADABLE_KEY = "unreadableKey";

    /** A sign-up page's address, and the token that completes the sign-up. */
    public record SignupLink(SecretText url, SecretText completionToken) {}

    private final PlayEmmTransport transport;

    PlayEmmClient(PlayEmmTransport transport) {
        this.transport = transport;
    }

    /** Completes once the master account has a token, so that the next call need not wait for one. */
    public Mono<Void> awaitToken() {
        return transport.awaitToken();
    }

    public Mono<Outcome<SignupLink>> generateSignupUrl(
            URI callbackUrl, @Nullable String adminEmail, List<String> allowedDomains) {
        PlayEmmRequest request = new PlayEmmRequest("generateSignupUrl", callbackUrl, HttpMethod.POST, "signupUrl")
                .query("callbackUrl", callbackUrl.toASCIIString())
                .query("adminEmail", adminEmail);
        allowedDomains.forEach(domain -> request.query("allowedDomains", domain));
        return transport.safely(
                request,
                json -> Mono.just(new SignupLink(
                        new SecretText(text(json, "url")), new SecretText(text(json, "completionToken")))));
    }

    public Mono<Outcome<Profile>> completeSignup(UUID signup, SecretText completionToken, SecretText enterpriseToken) {
        return transport.once(
                new PlayEmmRequest("completeSignup", signup, HttpMethod.POST, "completeSignup")
                        .query("completionToken", completionToken.reveal())
                        .query("enterpriseToken", enterpriseToken.reveal()),
                json -> Mono.just(profile(json)));
    }

    public Mono<Outcome<Profile>> enroll(SecretText token, String primaryDomain) {
        return transport.once(
                new PlayEmmRequest("enroll", primaryDomain, HttpMethod.POST, "enroll")
                        .query("token", token.reveal())
                        .body("primaryDomain", primaryDomain),
                json -> Mono.just(profile(json)));
    }

    public Mono<Outcome<Profile>> get(EnterpriseId id) {
        return transport.safely(new PlayEmmRequest("get", id, HttpMethod.GET, id), json -> profile(json, id));
    }

    /** Reads the enterprise as the token's account. No method tells which account is set; this is the nearest thing. */
    public Mono<Outcome<Profile>> get(EnterpriseId id, AccessToken token) {
        return transport.safely(token, new PlayEmmRequest("get", id, HttpMethod.GET, id), json -> profile(json, id));
    }

    public Mono<Outcome<List<Profile>>> list(String domain) {
        return transport.safely(
                new PlayEmmRequest("list", domain, HttpMethod.GET).query("domain", domain),
                json -> Mono.just(json.path("enterprise")
                        .valueStream()
                        .map(PlayEmmClient::profile)
                        .toList()));
    }

    /** Mints a key and voids the one before. Google keeps no copy. */
    public Mono<Outcome<KeyFile>> getServiceAccount(EnterpriseId id, KeyType type) {
        return transport
                .once(
                        new PlayEmmRequest("getServiceAccount", id, HttpMethod.GET, id, "serviceAccount")
                                .query("keyType", type.wireName()),
                        json -> MintedKeyReader.read(
                                json, json.path("key"), json.path("name").stringValue(null)))
                .map(MintedKeyReader::flatten);
    }

    /** It cannot be undone: after it, {@link #getServiceAccount} is refused. */
    public Mono<Outcome<Boolean>> setAccount(EnterpriseId id, String accountEmail) {
        return transport.once(
                new PlayEmmRequest("setAccount", id, HttpMethod.PUT, id, "account").body("accountEmail", accountEmail),
                json -> Mono.just(text(json, "accountEmail")).thenReturn(true));
    }

    public Mono<Outcome<Boolean>> unenroll(EnterpriseId id) {
        return transport.once(
                new PlayEmmRequest("unenroll", id, HttpMethod.POST, id, "unenroll"), json -> Mono.just(true));
    }

    /** Whether the call failed because the calling account's project has the API off, or is out of order itself. */
    public static boolean isBarredByProject(Outcome<?> outcome) {
        return outcome instanceof Outcome.NotDone<?> notDone && ReplyClassifier.blamesProject(notDone.problem());
    }

    static String text(JsonNode json, String member) {
        String value = json.path(member).stringValue("");
        Assert.hasText(value, member);
        return value;
    }

    private static Mono<Profile> profile(JsonNode json, EnterpriseId expected) {
        return Mono.just(profile(json)).filter(profile -> profile.id().equals(expected));
    }

    private static Profile profile(JsonNode json) {
        return new Profile(
                new EnterpriseId(text(json, "id")),
                storable(json.path("name")).orElse(null),
                storable(json.path("primaryDomain"))
                        .map(domain -> domain.toLowerCase(Locale.ROOT))
                        .orElse(null),
                details(json));
    }

    private static Profile.Details details(JsonNode json) {
        return new Profile.Details(
                storable(json.path("enterpriseType")).orElse(null),
                storable(json.path("managedGoogleDomainType")).orElse(null),
                json.path("administrator")
                        .valueStream()
                        .flatMap(admin -> storable(admin.path("email")).stream())
                        .toList());
    }

    // PostgreSQL's text cannot hold a NUL, and the token that brought this reply is spent.
    private static Optional<String> storable(JsonNode value) {
        return value.stringValueOpt().map(text -> text.replace('\0', '\uFFFD')).filter(StringUtils::hasText);
    }
}
