package dev.emm.onboarding.sandbox.google;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.api.client.util.SecurityUtils;
import com.google.api.gax.core.NoCredentialsProvider;
import com.google.api.gax.grpc.InstantiatingGrpcChannelProvider;
import com.google.auth.oauth2.ServiceAccountCredentials;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretManagerServiceSettings;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.transport.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** Calls the simulator over the wire with Google's own libraries and the JDK's client, none of which the service's code touches. */
final class Witness {

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final SimulatedGoogle google;
    private final String masterToken;

    Witness(SimulatedGoogle google) {
        this.google = google;
        try {
            masterToken = winToken(google.accounts().masterKey());
        } catch (IOException | GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    String winToken(IssuedKey key) throws IOException, GeneralSecurityException {
        var file = new ByteArrayInputStream(key.bytes());
        var credentials = key.type() == IssuedKey.Type.GOOGLE_CREDENTIALS
                ? ServiceAccountCredentials.fromStream(file).toBuilder()
                : ServiceAccountCredentials.newBuilder()
                        .setClientEmail(key.accountEmail())
                        .setPrivateKey(SecurityUtils.loadPrivateKeyFromKeyStore(
                                SecurityUtils.getPkcs12KeyStore(), file, "notasecret", "privatekey", "notasecret"));
        return credentials
                .setTokenServerUri(URI.create(google.tokenUrl()))
                .setScopes(List.of(SimulatedAccounts.SCOPE))
                .setDefaultRetriesEnabled(false)
                .build()
                .refreshAccessToken()
                .getTokenValue();
    }

    IssuedKey getServiceAccount(String id, IssuedKey.Type type) {
        JsonNode account =
                json(asMaster("GET", "enterprises/" + id + "/serviceAccount?keyType=" + type.wireName(), ""));
        return new IssuedKey(
                account.get("name").asString(),
                account.at("/key/id").asString(),
                type,
                account.at("/key/data").asString(),
                account.at("/key/publicData").asString());
    }

    CompletableFuture<HttpResponse<String>> startSetAccount(String id, String email) {
        return start(masterToken, "PUT", "enterprises/" + id + "/account", "{\"accountEmail\":\"" + email + "\"}");
    }

    HttpResponse<String> setAccount(String id, String email) {
        return startSetAccount(id, email).join();
    }

    HttpResponse<String> asMaster(String verb, String path, String body) {
        return as(masterToken, verb, path, body);
    }

    HttpResponse<String> as(String token, String verb, String path, String body) {
        return start(token, verb, path, body).join();
    }

    HttpResponse<String> control(String verb, String path, String body) {
        return send(request(google.url() + "/sandbox/" + path).method(verb, BodyPublishers.ofString(body)));
    }

    HttpResponse<String> send(HttpRequest.Builder request) {
        return http.sendAsync(request.build(), BodyHandlers.ofString()).join();
    }

    SecretManagerServiceClient secretManagerClient() throws IOException {
        return SecretManagerServiceClient.create(SecretManagerServiceSettings.newBuilder()
                .setCredentialsProvider(NoCredentialsProvider.create())
                .setTransportChannelProvider(InstantiatingGrpcChannelProvider.newBuilder()
                        .setEndpoint(google.grpcTarget())
                        .setChannelConfigurator(channel -> channel.usePlaintext())
                        .build())
                .build());
    }

    static HttpRequest.Builder request(String url) {
        return HttpRequest.newBuilder(URI.create(url));
    }

    static HttpRequest.Builder form(String url, String fields) {
        return request(url)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString(fields));
    }

    static JsonNode json(HttpResponse<String> response) {
        return Json.MAPPER.readTree(response.body());
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    private CompletableFuture<HttpResponse<String>> start(String token, String verb, String path, String body) {
        return http.sendAsync(
                request(google.apiUrl() + path)
                        .header("Authorization", "Bearer " + token)
                        .header("Content-Type", "application/json")
                        .method(verb, BodyPublishers.ofString(body))
                        .build(),
                BodyHandlers.ofString());
    }
}
