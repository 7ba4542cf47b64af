package dev.emm.onboarding.core.google.secretmanager;

import com.google.api.gax.rpc.UnaryCallable;
import com.google.cloud.secretmanager.v1.AccessSecretVersionRequest;
import com.google.cloud.secretmanager.v1.AddSecretVersionRequest;
import com.google.cloud.secretmanager.v1.CreateSecretRequest;
import com.google.cloud.secretmanager.v1.DestroySecretVersionRequest;
import com.google.cloud.secretmanager.v1.DisableSecretVersionRequest;
import com.google.cloud.secretmanager.v1.GetSecretRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsResponse;
import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.ListSecretsResponse;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretPayload;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.Upstream;
import dev.emm.onboarding.core.google.UpstreamFactory;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.zip.CRC32C;
import org.springframework.util.Assert;
import reactor.core.publisher.Mono;

/**
 * Secret Manager's methods, in our types. Google's messages print their payload, so none leaves this class. With
 * {@link OwnerSecretClient}, these are all the calls that the service's IAM role must allow.
 */
public final class SecretManagerClient {

    /** The content of the mirror's version that says that an enterprise has left. */
    public static final String OFFBOARDING_MARKER = "{\"offboarded\":true}";

    private static final int ACCESSES_PER_MINUTE = 90_000;

    /** The last page has an empty token. */
    public record SecretPage(List<ListedSecret> secrets, String nextToken) {}

    private static final String SECRETS = "/secrets/";

    private final SecretManagerServiceClient client;
    private final SecretsSettings settings;
    private final Secret template;
    private final UpstreamFactory.Quotas quotas;

    SecretManagerClient(
            String name, SecretManagerServiceClient client, SecretsSettings settings, UpstreamFactory upstreams) {
        this.client = client;
        this.settings = settings;
        this.template = SecretTemplate.from(settings);
        this.quotas = upstreams.quotasOf(name, ACCESSES_PER_MINUTE);
    }

    public OwnerSecretClient owners() {
        return new OwnerSecretClient(this, client, settings, quotas);
    }

    public String secretOf(EnterpriseId id) {
        return settings.secretName(id);
    }

    /** The secret in this project that has the same id as one in another. */
    public String counterpartOf(String secret) {
        return settings.parent() + secret.substring(secret.lastIndexOf(SECRETS));
    }

    public boolean isInProject(String secret) {
        return secret.startsWith(settings.parent() + SECRETS);
    }

    /** Whether the secret was there already. One that is not labelled as ours is a problem. */
    public Mono<Boolean> createOrReuse(WritePermit permit, String secret) {
        int idAt = secret.lastIndexOf(SECRETS);
        var request = CreateSecretRequest.newBuilder()
                .setParent(secret.substring(0, idAt))
                .setSecretId(secret.substring(idAt + SECRETS.length()))
                .setSecret(template)
                .build();
        Problem foreign = ProblemType.UNAVAILABLE.because(
                "The secret %s lacks the label managed-by=emm-onboarding, or is marked with another prefix."
                                .formatted(secret)
                        + " An operator must label or remove it.");
        return permit.spend()
                .then(call(
                        quotas.writes(),
                        "createSecret",
                        secret,
                        client.createSecretCallable(),
                        request,
                        created -> false))
                .flatMap(created -> created.isRefusedFor(GrpcCalls.ALREADY_EXISTS)
                        ? isOurs(secret)
                                .flatMap(Outcome::orError)
                                .filter(ours -> ours)
                                .switchIfEmpty(foreign.toError())
                        : created.orError());
    }

    public Mono<Outcome<Boolean>> isOurs(String secret) {
        var request = GetSecretRequest.newBuilder().setName(secret).build();
        return call(
                quotas.reads(),
                "getSecret",
                secret,
                client.getSecretCallable(),
                request,
                found -> SecretTemplate.isOurs(found, settings));
    }

    /** Replies name the project by number, so only the version's number is taken from them. */
    public Mono<Outcome<SecretVersion>> add(WritePermit permit, SendGuard guard, String secret, KeyFile key) {
        return add(permit, guard, secret, ByteString.copyFrom(key.reveal()));
    }

    public Mono<Outcome<SecretVersion>> addMarker(WritePermit permit, String secret) {
        return add(permit, SendGuard.NONE, secret, ByteString.copyFromUtf8(OFFBOARDING_MARKER));
    }

    private Mono<Outcome<SecretVersion>> add(WritePermit permit, SendGuard guard, String secret, ByteString data) {
        var request = AddSecretVersionRequest.newBuilder()
                .setParent(secret)
                .setPayload(SecretPayload.newBuilder().setData(data).setDataCrc32C(checksum(data)))
                .build();
        return permit.spend()
                .then(guard.send(call(
                        quotas.writes(),
                        "addVersion",
                        secret,
                        client.addSecretVersionCallable(),
                        request,
                        added -> new SecretVersion(
                                secret, SecretVersion.parse(added.getName()).number()))));
    }

    public Mono<Outcome<byte[]>> access(SecretVersion version) {
        var request = AccessSecretVersionRequest.newBuilder()
                .setName(version.toString())
                .build();
        return call(
                quotas.accesses(),
                "accessVersion",
                version.secret(),
                client.accessSecretVersionCallable(),
                request,
                reply -> {
                    SecretPayload payload = reply.getPayload();
                    Assert.state(
                            payload.hasDataCrc32C() && payload.getDataCrc32C() == checksum(payload.getData()),
                            "checksum");
                    return payload.getData().toByteArray();
                });
    }

    /** The secret's versions by number; none if there is no such secret. */
    public Mono<Map<Integer, ListedVersion>> list(String secret) {
        return page(secret, "")
                .expand(page ->
                        page.getNextPageToken().isEmpty() ? Mono.empty() : page(secret, page.getNextPageToken()))
                .flatMapIterable(ListSecretVersionsResponse::getVersionsList)
                .map(ListedVersion::of)
                .collectMap(ListedVersion::number);
    }

    /** A page of the enterprises' secrets, under any prefix. */
    public Mono<Outcome<SecretPage>> listSecrets(String pageToken) {
        return listSecrets(
                ListSecretsRequest.newBuilder().setPageSize(5_000).setPageToken(pageToken),
                page -> new SecretPage(
                        page.getSecretsList().stream()
                                .filter(SecretTemplate::isManaged)
                                .map(ListedSecret::of)
                                .toList(),
                        page.getNextPageToken()));
    }

    <T> Mono<Outcome<T>> listSecrets(ListSecretsRequest.Builder request, Function<ListSecretsResponse, T> reader) {
        String parent = settings.parent();
        return call(
                quotas.reads(),
                "listSecrets",
                parent,
                client.listSecretsCallable(),
                request.setParent(parent).build(),
                reader);
    }

    /** With an etag, it acts only on the version as it was listed. An empty one sets no condition. */
    public Mono<Outcome<Boolean>> disable(WritePermit permit, SendGuard guard, SecretVersion version, String etag) {
        var request = DisableSecretVersionRequest.newBuilder()
                .setName(version.toString())
                .setEtag(etag)
                .build();
        return permit.spend()
                .then(guard.send(call(
                        quotas.writes(),
                        "disableVersion",
                        version.secret(),
                        client.disableSecretVersionCallable(),
                        request,
                        done -> true)));
    }

    /** With an etag, it acts only on the version as it was listed. An empty one sets no condition. */
    public Mono<Outcome<Boolean>> destroy(WritePermit permit, SendGuard guard, SecretVersion version, String etag) {
        var request = DestroySecretVersionRequest.newBuilder()
                .setName(version.toString())
                .setEtag(etag)
                .build();
        return permit.spend()
                .then(guard.send(call(
                        quotas.writes(),
                        "destroyVersion",
                        version.secret(),
                        client.destroySecretVersionCallable(),
                        request,
                        done -> true)));
    }

    private Mono<ListSecretVersionsResponse> page(String secret, String token) {
        var request = ListSecretVersionsRequest.newBuilder()
                .setParent(secret)
                .setPageSize(1_000)
                .setPageToken(token)
                .build();
        return call(
                        quotas.reads(),
                        "listVersions",
                        secret,
                        client.listSecretVersionsCallable(),
                        request,
                        Function.identity())
                .filter(outcome -> !outcome.isRefusedFor(GrpcCalls.NOT_FOUND))
                .flatMap(Outcome::orError);
    }

    /** A reader that fails makes the outcome unknown. */
    static <Q, R, T> Mono<Outcome<T>> call(
            Upstream quota,
            String method,
            String secret,
            UnaryCallable<Q, R> callable,
            Q request,
            Function<R, T> reader) {
        return quota.call(
                method, secret, GrpcCalls.call(method, callable, request).map(outcome -> outcome.map(reader)));
    }

    private static long checksum(ByteString data) {
        var crc = new CRC32C();
        crc.update(data.asReadOnlyByteBuffer());
        return crc.getValue();
    }
}
