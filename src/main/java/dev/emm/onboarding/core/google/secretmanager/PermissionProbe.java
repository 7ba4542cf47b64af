package dev.emm.onboarding.core.google.secretmanager;

import com.google.api.gax.rpc.UnaryCallable;
import com.google.cloud.secretmanager.v1.AccessSecretVersionRequest;
import com.google.cloud.secretmanager.v1.AddSecretVersionRequest;
import com.google.cloud.secretmanager.v1.CreateSecretRequest;
import com.google.cloud.secretmanager.v1.DestroySecretVersionRequest;
import com.google.cloud.secretmanager.v1.DisableSecretVersionRequest;
import com.google.cloud.secretmanager.v1.GetSecretRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsRequest;
import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretPayload;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.problem.Problem;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Tries each permission of the service's IAM role with a call that cannot change anything. Secret
 * Manager says that a secret does not exist only to a caller who has the permission. {@code TestIamPermissions} will
 * not do: it needs a secret that exists, and the role cannot delete one that was made for the purpose.
 */
public final class PermissionProbe {

    /** A permission that was not shown to be granted, and the answer that came instead. */
    public record Unconfirmed(String permission, Problem answer) {

        /** An API that is off is denied too, but with a cause of its own. */
        public boolean isMissingFromRole() {
            Object cause = answer.members().getOrDefault("googleCause", IAM_DENIAL);
            return "PERMISSION_DENIED".equals(answer.members().get("googleReason")) && cause.equals(IAM_DENIAL);
        }
    }

    private static final String IAM_DENIAL = "IAM_PERMISSION_DENIED";

    private final SecretManagerServiceClient client;
    private final SecretsSettings settings;
    private final boolean ofMirror;

    public PermissionProbe(SecretManagerServiceClient client, SecretsSettings settings) {
        this(client, settings, false);
    }

    private PermissionProbe(SecretManagerServiceClient client, SecretsSettings settings, boolean ofMirror) {
        this.client = client;
        this.settings = settings;
        this.ofMirror = ofMirror;
    }

    /** The same for the mirror, if there is one. Its role neither disables nor destroys. */
    public Optional<PermissionProbe> ofMirror() {
        return settings.mirror().map(mirror -> new PermissionProbe(client, mirror, true));
    }

    /** The project, and the location if there is one. */
    public String parent() {
        return settings.parent();
    }

    /** Empty if the role is complete. */
    public Mono<List<Unconfirmed>> probe() {
        // The prefix is there for a role whose binding has a condition on the secret's name.
        String id = settings.prefix() + "check-" + UUID.randomUUID();
        String secret = parent() + "/secrets/" + id;
        String version = secret + "/versions/1";
        var createWithIllegalId = CreateSecretRequest.newBuilder()
                .setParent(parent())
                .setSecretId(id + "!")
                .setSecret(SecretTemplate.from(settings));
        var get = GetSecretRequest.newBuilder().setName(secret);
        var listOne = ListSecretsRequest.newBuilder().setParent(parent()).setPageSize(1);
        var add = AddSecretVersionRequest.newBuilder()
                .setParent(secret)
                .setPayload(SecretPayload.newBuilder().setData(ByteString.copyFromUtf8("check")));
        var access = AccessSecretVersionRequest.newBuilder().setName(version);
        var list = ListSecretVersionsRequest.newBuilder().setParent(secret);
        var disable = DisableSecretVersionRequest.newBuilder().setName(version);
        var destroy = DestroySecretVersionRequest.newBuilder().setName(version);
        Flux<Unconfirmed> ending = Flux.mergeSequential(
                expectNotFound("versions.disable", client.disableSecretVersionCallable(), disable.build()),
                expectNotFound("versions.destroy", client.destroySecretVersionCallable(), destroy.build()));
        return Flux.mergeSequential(List.of(
                        expect(
                                "INVALID_ARGUMENT",
                                "secrets.create",
                                client.createSecretCallable(),
                                createWithIllegalId.build()),
                        expectNotFound("secrets.get", client.getSecretCallable(), get.build()),
                        expectNotFound("secrets.list", client.listSecretsCallable(), listOne.build()),
                        expectNotFound("versions.add", client.addSecretVersionCallable(), add.build()),
                        expectNotFound("versions.access", client.accessSecretVersionCallable(), access.build()),
                        expectNotFound("versions.list", client.listSecretVersionsCallable(), list.build()),
                        ofMirror ? Flux.<Unconfirmed>empty() : ending))
                .collectList();
    }

    private static <Q, R> Mono<Unconfirmed> expectNotFound(String permission, UnaryCallable<Q, R> method, Q request) {
        return expect(GrpcCalls.NOT_FOUND, permission, method, request);
    }

    private static <Q, R> Mono<Unconfirmed> expect(
            String refusal, String permission, UnaryCallable<Q, R> method, Q request) {
        return GrpcCalls.call(permission, method, request)
                .filter(outcome -> !outcome.isRefusedFor(refusal))
                .ofType(Outcome.Failed.class)
                .map(failed -> new Unconfirmed("secretmanager." + permission, failed.problem()));
    }
}
