package dev.emm.onboarding.core.google.secretmanager;

import com.google.api.gax.core.FixedCredentialsProvider;
import com.google.api.gax.core.NoCredentialsProvider;
import com.google.api.gax.grpc.InstantiatingGrpcChannelProvider;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretManagerServiceSettings;
import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.UpstreamFactory;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import io.grpc.ManagedChannelBuilder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

@Configuration(proxyBeanMethods = false)
class SecretManagerConfiguration {

    @Bean
    SecretManagerServiceClient secretManagerServiceClient(
            SecretsSettings settings, GoogleSettings google, MasterAccount master) throws Exception {
        SecretManagerServiceSettings.Builder client = SecretManagerServiceSettings.newBuilder();
        // Whether to repeat a call is the workflow's decision.
        client.applyToAllUnaryMethods(method -> {
            method.setSimpleTimeoutNoRetriesDuration(google.timeout());
            return null;
        });
        var watchdog = new ChannelWatchdog(google.timeout().dividedBy(2));
        InstantiatingGrpcChannelProvider.Builder channel =
                SecretManagerServiceSettings.defaultGrpcTransportProviderBuilder()
                        .setExecutor(callbackThreads())
                        // As Google's Bigtable client does. Servers drop a client that pings more often.
                        .setKeepAliveTimeDuration(Duration.ofSeconds(30))
                        .setKeepAliveTimeoutDuration(Duration.ofSeconds(10))
                        .setChannelPrimer(watchdog::watch)
                        .setInterceptorProvider(() -> List.of(watchdog));
        String emulator = settings.emulatorHost();
        if (emulator == null) {
            client.setEndpoint(settings.endpoint())
                    .setCredentialsProvider(FixedCredentialsProvider.create(master.cloudCredentials()));
        } else {
            client.setEndpoint(emulator).setCredentialsProvider(NoCredentialsProvider.create());
            channel.setChannelConfigurator(ManagedChannelBuilder::usePlaintext);
        }
        return SecretManagerServiceClient.create(
                client.setTransportChannelProvider(channel.build()).build());
    }

    @Bean
    SecretManagerClient secretManagerClient(
            SecretManagerServiceClient client, SecretsSettings settings, UpstreamFactory upstreams) {
        return new SecretManagerClient("secret-manager", client, settings, upstreams);
    }

    /** No bean, if there is no mirror. */
    @Bean
    @Nullable
    MirrorProject mirrorProject(
            SecretManagerServiceClient client, SecretsSettings settings, UpstreamFactory upstreams, Database database) {
        return settings.mirror()
                .map(mirror -> new MirrorProject(
                        mirror.project(),
                        new SecretManagerClient("secret-manager-mirror", client, mirror, upstreams),
                        new WriteQuota(mirror, database)))
                .orElse(null);
    }

    // gRPC's own pool grows with every burst. It takes more than one thread, since a refresh of the credentials blocks.
    private static Executor callbackThreads() {
        var threads = new CustomizableThreadFactory("secret-manager-");
        threads.setDaemon(true);
        return Executors.newFixedThreadPool(3, threads);
    }
}
