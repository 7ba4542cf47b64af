package dev.emm.onboarding.core.google.secretmanager;

import static dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.call;

import com.google.cloud.secretmanager.v1.CreateSecretRequest;
import com.google.cloud.secretmanager.v1.GetSecretRequest;
import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.UpstreamFactory;
import java.util.List;
import java.util.Optional;
import reactor.core.publisher.Mono;

/** Secret Manager's methods for the {@link OwnerSecret}s of one project. */
public final class OwnerSecretClient {

    private static final String ID_START = "emm-owner-";
    private static final String DATABASE_LABEL = "emm-database";

    /** It differs from the label of the keys' secrets, so that no release takes an owner secret for an enterprise's. */
    private static final String MANAGER = "emm-onboarding-owner";

    private static final int LARGEST_PAGE = 25_000;

    private final SecretManagerClient project;
    private final SecretManagerServiceClient client;
    private final SecretsSettings settings;
    private final UpstreamFactory.Quotas quotas;

    OwnerSecretClient(
            SecretManagerClient project,
            SecretManagerServiceClient client,
            SecretsSettings settings,
            UpstreamFactory.Quotas quotas) {
        this.project = project;
        this.client = client;
        this.settings = settings;
        this.quotas = quotas;
    }

    /** The name of this deployment's owner secret. It is made of the project, the location and the prefix. */
    public String name() {
        return settings.parent() + "/secrets/" + ID_START + settings.prefix();
    }

    /** Empty if the prefix has not been claimed. */
    public Mono<OwnerSecret> find() {
        var request = GetSecretRequest.newBuilder().setName(name()).build();
        return call(quotas.reads(), "getSecret", name(), client.getSecretCallable(), request, OwnerSecretClient::read)
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                .flatMap(Outcome::orError);
    }

    /**
     * Creates the secret. If somebody else was first, it gives theirs. This is one write in the life of a prefix, so
     * it takes no permit.
     */
    public Mono<OwnerSecret> create(String databaseId) {
        var request = CreateSecretRequest.newBuilder()
                .setParent(settings.parent())
                .setSecretId(ID_START + settings.prefix())
                .setSecret(SecretTemplate.from(settings).toBuilder()
                        .putLabels(SecretTemplate.MANAGED_BY, MANAGER)
                        .putLabels(DATABASE_LABEL, databaseId))
                .build();
        return call(
                        quotas.writes(),
                        "createSecret",
                        name(),
                        client.createSecretCallable(),
                        request,
                        OwnerSecretClient::read)
                .flatMap(created -> created.isRefusedFor(GrpcCalls.ALREADY_EXISTS)
                        ? find().switchIfEmpty(created.orError())
                        : created.orError());
    }

    /** The prefixes of all deployments that share this project and location. */
    public Mono<List<String>> claimedPrefixes() {
        var request = ListSecretsRequest.newBuilder()
                .setFilter("labels.%s=%s".formatted(SecretTemplate.MANAGED_BY, MANAGER))
                .setPageSize(LARGEST_PAGE);
        return project.listSecrets(
                        request,
                        page -> page.getSecretsList().stream()
                                .map(SecretTemplate::markedPrefix)
                                .flatMap(Optional::stream)
                                .toList())
                .flatMap(Outcome::orError);
    }

    private static OwnerSecret read(Secret secret) {
        return new OwnerSecret(secret.getName(), secret.getLabelsOrDefault(DATABASE_LABEL, ""));
    }
}
