package dev.emm.onboarding.core.google.playemm;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The {@code serviceAccountKeys} methods, which only an enterprise's own account may call. */
@Component
public class ServiceAccountKeysClient {

    /** A key as Google lists it. The type is Google's text. */
    public record ListedKey(String id, @Nullable String type) {}

    private static final String KEYS = "serviceAccountKeys";

    private final PlayEmmTransport transport;

    ServiceAccountKeysClient(PlayEmmTransport transport) {
        this.transport = transport;
    }

    /** The caller has just used one of the keys, so an empty list is no answer. */
    public Mono<Outcome<List<ListedKey>>> list(EnterpriseId id, AccessToken token) {
        return transport.safely(
                token,
                new PlayEmmRequest("keys.list", id, HttpMethod.GET, id, KEYS),
                json -> Mono.just(json.path("serviceAccountKey")
                                .valueStream()
                                .map(key -> new ListedKey(
                                        PlayEmmClient.text(key, "id"),
                                        key.path("type").stringValue(null)))
                                .toList())
                        .filter(keys -> !keys.isEmpty()));
    }

    public Mono<Outcome<KeyFile>> insert(EnterpriseId id, AccessToken token, ServiceAccount like) {
        return transport
                .once(
                        token,
                        new PlayEmmRequest("keys.insert", id, HttpMethod.POST, id, KEYS)
                                .body("type", like.keyType().wireName()),
                        json -> MintedKeyReader.read(json, json, like.email()))
                .map(MintedKeyReader::flatten);
    }

    public Mono<Outcome<Boolean>> delete(EnterpriseId id, AccessToken token, String keyId) {
        return transport.once(
                token,
                new PlayEmmRequest("keys.delete", id, HttpMethod.DELETE, id, KEYS, keyId),
                json -> Mono.just(true));
    }
}
