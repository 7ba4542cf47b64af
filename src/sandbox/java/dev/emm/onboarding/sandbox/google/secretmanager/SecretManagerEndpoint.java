package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.cloud.secretmanager.v1.AccessSecretVersionRequest;
import com.google.cloud.secretmanager.v1.AccessSecretVersionResponse;
import com.google.cloud.secretmanager.v1.AddSecretVersionRequest;
import com.google.cloud.secretmanager.v1.CreateSecretRequest;
import com.google.cloud.secretmanager.v1.DestroySecretVersionRequest;
import com.google.cloud.secretmanager.v1.DisableSecretVersionRequest;
import com.google.cloud.secretmanager.v1.EnableSecretVersionRequest;
import com.google.cloud.secretmanager.v1.GetSecretRequest;
import com.google.cloud.secretmanager.v1.GetSecretVersionRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsResponse;
import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.ListSecretsResponse;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceGrpc.SecretManagerServiceImplBase;
import com.google.cloud.secretmanager.v1.SecretPayload;
import com.google.cloud.secretmanager.v1.SecretVersion;
import com.google.iam.v1.TestIamPermissionsRequest;
import com.google.iam.v1.TestIamPermissionsResponse;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.CallDispatcher;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.sandbox.google.transport.CallResult;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.sandbox.google.transport.GrpcErrors;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Secret Manager's gRPC service. Like an emulator, it asks for no credentials. */
public final class SecretManagerEndpoint extends SecretManagerServiceImplBase {

    /** The subject of every call to the mirror. One about an enterprise also has this, a slash and the id. */
    public static final String MIRROR = "mirror";

    private final CallDispatcher dispatcher;
    private final SimulatedSecretManager secretManager;
    private final SimulatedSecretManager mirror;
    private final SimulatedPlayEmm playEmm;
    private final SimulatedAccounts accounts;
    private final ProofMonitor proofs;
    private final CustodyMonitor custody;
    private final Behaviour behaviour;
    private final SimulatedIam iam;

    public SecretManagerEndpoint(
            CallDispatcher dispatcher,
            SimulatedSecretManager secretManager,
            SimulatedSecretManager mirror,
            SimulatedPlayEmm playEmm,
            SimulatedAccounts accounts,
            ProofMonitor proofs,
            CustodyMonitor custody,
            Behaviour behaviour) {
        this.dispatcher = dispatcher;
        this.secretManager = secretManager;
        this.mirror = mirror;
        this.playEmm = playEmm;
        this.accounts = accounts;
        this.proofs = proofs;
        this.custody = custody;
        this.behaviour = behaviour;
        this.iam = new SimulatedIam(behaviour);
    }

    @Override
    public void createSecret(CreateSecretRequest request, StreamObserver<Secret> caller) {
        String name = request.getParent() + "/secrets/" + request.getSecretId();
        serve(
                Method.CREATE_SECRET,
                name,
                caller,
                () -> secretsOf(name).create(SecretName.parse(name), request.getSecret()));
    }

    @Override
    public void getSecret(GetSecretRequest request, StreamObserver<Secret> caller) {
        serve(
                Method.GET_SECRET,
                request.getName(),
                caller,
                () -> secretsOf(request.getName()).secret(SecretName.parse(request.getName())));
    }

    @Override
    public void listSecrets(ListSecretsRequest request, StreamObserver<ListSecretsResponse> caller) {
        String parent = request.getParent();
        serve(
                Method.LIST_SECRETS,
                parent,
                caller,
                () -> SecretPages.page(secretsOf(parent).secretsIn(parent), request));
    }

    @Override
    public void addSecretVersion(AddSecretVersionRequest request, StreamObserver<SecretVersion> caller) {
        SecretPayload payload = request.getPayload();
        serveVersion(Method.ADD_VERSION, request.getParent(), caller, () -> {
            if (payload.hasDataCrc32C() && payload.getDataCrc32C() != crc32c(payload.getData())) {
                throw Cause.INVALID.because("The checksum does not match the payload.");
            }
            requireKms(request.getParent());
            return secretsOf(request.getParent())
                    .add(SecretName.parse(request.getParent()), payload.getData(), payload.hasDataCrc32C());
        });
    }

    @Override
    public void accessSecretVersion(
            AccessSecretVersionRequest request, StreamObserver<AccessSecretVersionResponse> caller) {
        String name = request.getName();
        send(
                caller,
                dispatch(Method.ACCESS_VERSION, name, () -> access(name)).thenApply(answer -> observe(name, answer)));
    }

    @Override
    public void getSecretVersion(GetSecretVersionRequest request, StreamObserver<SecretVersion> caller) {
        serveVersion(
                Method.GET_VERSION,
                request.getName(),
                caller,
                () -> secretsOf(request.getName()).version(request.getName()));
    }

    @Override
    public void listSecretVersions(
            ListSecretVersionsRequest request, StreamObserver<ListSecretVersionsResponse> caller) {
        serve(
                Method.LIST_VERSIONS,
                request.getParent(),
                caller,
                () -> VersionPages.page(
                        secretsOf(request.getParent()).visibleVersions(SecretName.parse(request.getParent())),
                        request));
    }

    @Override
    public void disableSecretVersion(DisableSecretVersionRequest request, StreamObserver<SecretVersion> caller) {
        serveJudged(
                Method.DISABLE_VERSION, request.getName(), request.getEtag(), caller, SimulatedSecretManager::disable);
    }

    @Override
    public void enableSecretVersion(EnableSecretVersionRequest request, StreamObserver<SecretVersion> caller) {
        serveVersion(
                Method.ENABLE_VERSION,
                request.getName(),
                caller,
                () -> secretsOf(request.getName()).enable(request.getName()));
    }

    @Override
    public void destroySecretVersion(DestroySecretVersionRequest request, StreamObserver<SecretVersion> caller) {
        serveJudged(
                Method.DESTROY_VERSION, request.getName(), request.getEtag(), caller, SimulatedSecretManager::destroy);
    }

    /** As Google documents, a secret that does not exist has no permissions, and is no error. */
    @Override
    public void testIamPermissions(
            TestIamPermissionsRequest request, StreamObserver<TestIamPermissionsResponse> caller) {
        String name = request.getResource();
        serve(Method.TEST_PERMISSIONS, name, caller, () -> {
            var granted = TestIamPermissionsResponse.newBuilder();
            if (secretsOf(name).exists(SecretName.parse(name))) {
                request.getPermissionsList().stream()
                        .filter(permission -> iam.grants(permission, name, ownerOf(name)))
                        .forEach(granted::addPermissions);
            }
            return granted.build();
        });
    }

    /**
     * Judges the call when it acts. One with no etag is also judged when it arrives, since a fault may hide a wrong one.
     */
    private void serveJudged(
            Method method,
            String name,
            String etag,
            StreamObserver<SecretVersion> caller,
            BiFunction<SimulatedSecretManager, String, StoredVersion> change) {
        if (etag.isEmpty()) {
            custody.judge(method, ownerOf(name), SecretName.versionIn(name));
        }
        serveVersion(method, name, caller, () -> {
            // One at a time, or two calls could each count on the version that the other takes.
            synchronized (this) {
                if (!etag.isEmpty()
                        && !etag.equals(secretsOf(name).version(name).etag())) {
                    throw Cause.OUT_OF_ORDER.because("The etag does not match the version's.");
                }
                custody.judge(method, ownerOf(name), SecretName.versionIn(name));
                return change.apply(secretsOf(name), name);
            }
        });
    }

    /** Only data is encrypted, so a version that does not exist is still {@code NOT_FOUND} during an outage. */
    private void requireKms(String name) {
        if (!behaviour.get(Trait.KMS_AVAILABLE, ownerOf(name))) {
            throw GoogleError.KMS_UNAVAILABLE.refusal();
        }
    }

    /** None in the mirror, so that an enterprise's faults and traits leave its copy alone. */
    private @Nullable String ownerOf(String name) {
        return isMirrors(name) ? null : playEmm.ownerOfSecret(SecretName.idIn(name));
    }

    private SimulatedSecretManager secretsOf(String name) {
        return isMirrors(name) ? mirror : secretManager;
    }

    private static boolean isMirrors(String name) {
        return Project.in(name).equals(Optional.of(Project.MIRROR));
    }

    private AccessSecretVersionResponse access(String name) {
        StoredVersion version = secretsOf(name).version(name);
        if (!version.isEnabled()) {
            throw Cause.OUT_OF_ORDER.because(
                    "Secret Version [" + version.name() + "] is in " + version.state() + " state.");
        }
        requireKms(name);
        return AccessSecretVersionResponse.newBuilder()
                .setName(version.name())
                .setPayload(SecretPayload.newBuilder().setData(version.data()).setDataCrc32C(crc32c(version.data())))
                .build();
    }

    /** Notes a key that is read back by number. A cut payload still arrives, so that only its checksum tells. */
    private CallResult<AccessSecretVersionResponse> observe(
            String name, CallResult<AccessSecretVersionResponse> answer) {
        if (answer instanceof CallResult.Reply<AccessSecretVersionResponse> done && !name.endsWith("/latest")) {
            accounts.identify(done.reply().getPayload().getData().toByteArray())
                    .ifPresent(key -> proofs.keyRead(key.id()));
        }
        if (answer instanceof CallResult.Cut<AccessSecretVersionResponse> cut
                && cut.whole() instanceof CallResult.Reply<AccessSecretVersionResponse> whole) {
            var halved = whole.reply().toBuilder();
            ByteString data = halved.getPayload().getData();
            halved.getPayloadBuilder().setData(data.substring(0, data.size() / 2));
            return new CallResult.Reply<>(halved.build());
        }
        return answer;
    }

    private void serveVersion(
            Method method, String name, StreamObserver<SecretVersion> caller, Supplier<StoredVersion> operation) {
        serve(method, name, caller, () -> operation.get().toProto());
    }

    private <T> void serve(Method method, String name, StreamObserver<T> caller, Supplier<T> operation) {
        send(caller, dispatch(method, name, operation));
    }

    private <T> CompletableFuture<CallResult<T>> dispatch(Method method, String name, Supplier<T> operation) {
        var call = isMirrors(name)
                ? new RecordedCall(method, null, MIRROR, MIRROR + "/" + playEmm.ownerOfSecret(SecretName.idIn(name)))
                : new RecordedCall(method, ownerOf(name));
        return dispatcher.dispatch(call, () -> {
            iam.authorize(call, name);
            secretsOf(name).charge(method);
            return operation.get();
        });
    }

    private static <T> void send(StreamObserver<T> caller, CompletableFuture<CallResult<T>> pending) {
        // With a handler in place, answering a caller that has gone is no error.
        ((ServerCallStreamObserver<T>) caller).setOnCancelHandler(() -> {});
        var unused = pending.whenComplete((answer, failure) -> {
            if (answer instanceof CallResult.Reply<T> done) {
                caller.onNext(done.reply());
                caller.onCompleted();
            } else {
                caller.onError(failure != null ? failure : GrpcErrors.of(answer));
            }
        });
    }

    private static long crc32c(ByteString data) {
        var checksum = new CRC32C();
        checksum.update(data.asReadOnlyByteBuffer());
        return checksum.getValue();
    }
}
