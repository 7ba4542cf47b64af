package dev.emm.onboarding.benchmark;

import com.google.api.core.ApiFuture;
import com.google.api.gax.core.NoCredentialsProvider;
import com.google.cloud.secretmanager.v1.AddSecretVersionRequest;
import com.google.cloud.secretmanager.v1.CreateSecretRequest;
import com.google.cloud.secretmanager.v1.Replication;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretManagerServiceSettings;
import com.google.cloud.secretmanager.v1.SecretPayload;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.load.Tool;
import io.grpc.ManagedChannelBuilder;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServer;
import tools.jackson.databind.JsonNode;

/**
 * The plain sequence on the service's own clients: get the key, create the secret, add the version, set the account. It
 * has no database, no proof and no authentication of callers, so it shows what the promises cost.
 */
public final class Baseline {

    private static final Secret REPLICATED = Secret.newBuilder()
            .setReplication(Replication.newBuilder().setAutomatic(Replication.Automatic.getDefaultInstance()))
            .build();

    private final WebClient playEmm;
    private final SecretManagerServiceClient secrets;
    private final String project;

    private Baseline(PropertySource<?> settings) throws IOException {
        project = "projects/" + settings.getProperty("emm.secrets.project");
        playEmm = WebClient.builder()
                .baseUrl((String) settings.getProperty("emm.google.api-url"))
                .defaultHeader("Authorization", "Bearer " + settings.getProperty("master-token"))
                .build();
        secrets = SecretManagerServiceClient.create(SecretManagerServiceSettings.newBuilder()
                .setEndpoint((String) settings.getProperty("emm.secrets.emulator-host"))
                .setCredentialsProvider(NoCredentialsProvider.create())
                .setTransportChannelProvider(SecretManagerServiceSettings.defaultGrpcTransportProviderBuilder()
                        .setChannelConfigurator(ManagedChannelBuilder::usePlaintext)
                        .build())
                .build());
    }

    /** Takes the service's settings and a {@code master-token}, and answers the main job and the readiness probe. */
    public static void main(String[] args) throws IOException {
        Tool.quietLibraries();
        var settings = new SimpleCommandLinePropertySource(args);
        var baseline = new Baseline(settings);
        var main = server(settings.getProperty("server.port"))
                .route(routes -> routes.post(
                        "/enterprises/{id}/service-account",
                        (request, response) -> baseline.onboard(request.param("id"))
                                .then(Mono.defer(() -> response.status(201).send()))))
                .bindNow();
        server(settings.getProperty("management.server.port"))
                .handle((request, response) -> response.send())
                .bindNow();
        main.onDispose().block();
    }

    private Mono<?> onboard(String id) {
        return playEmm.get()
                .uri("/enterprises/{id}/serviceAccount?keyType=googleCredentials", id)
                .retrieve()
                .bodyToMono(JsonNode.class)
                .delayUntil(account -> createSecret(id)
                        .flatMap(secret ->
                                addVersion(secret, account.at("/key/data").asString())))
                .flatMap(account -> playEmm.put()
                        .uri("/enterprises/{id}/account", id)
                        .bodyValue(Map.of("accountEmail", account.get("name").asString()))
                        .retrieve()
                        .toBodilessEntity());
    }

    private Mono<Secret> createSecret(String id) {
        return mono(secrets.createSecretCallable()
                .futureCall(CreateSecretRequest.newBuilder()
                        .setParent(project)
                        .setSecretId("baseline-" + id)
                        .setSecret(REPLICATED)
                        .build()));
    }

    private Mono<?> addVersion(Secret secret, String key) {
        return mono(secrets.addSecretVersionCallable()
                .futureCall(AddSecretVersionRequest.newBuilder()
                        .setParent(secret.getName())
                        .setPayload(SecretPayload.newBuilder().setData(ByteString.copyFromUtf8(key)))
                        .build()));
    }

    private static HttpServer server(String port) {
        return HttpServer.create().host("127.0.0.1").port(Integer.parseInt(port));
    }

    private static <T> Mono<T> mono(ApiFuture<T> call) {
        return Mono.create(sink -> call.addListener(
                () -> {
                    try {
                        sink.success(call.get());
                    } catch (ExecutionException | InterruptedException e) {
                        sink.error(e);
                    }
                },
                Runnable::run));
    }
}
