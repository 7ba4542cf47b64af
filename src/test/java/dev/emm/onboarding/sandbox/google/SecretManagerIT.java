package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.api.gax.rpc.AlreadyExistsException;
import com.google.api.gax.rpc.ApiException;
import com.google.api.gax.rpc.FailedPreconditionException;
import com.google.api.gax.rpc.InvalidArgumentException;
import com.google.api.gax.rpc.PermissionDeniedException;
import com.google.api.gax.rpc.ResourceExhaustedException;
import com.google.api.gax.rpc.StatusCode;
import com.google.cloud.secretmanager.v1.DestroySecretVersionRequest;
import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.Replication;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.cloud.secretmanager.v1.SecretPayload;
import com.google.cloud.secretmanager.v1.SecretVersion;
import com.google.iam.v1.TestIamPermissionsRequest;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SecretManagerIT extends SimulatorFixture {

    private static final String PROJECT = "projects/" + Project.MAIN.id();
    private static final Secret AUTOMATIC = Secret.newBuilder()
            .setReplication(Replication.newBuilder().setAutomatic(Replication.Automatic.getDefaultInstance()))
            .build();

    /** The check value of CRC32C, from its specification. */
    private static final SecretPayload DIGITS = SecretPayload.newBuilder()
            .setData(ByteString.copyFromUtf8("123456789"))
            .setDataCrc32C(0xE3069283L)
            .build();

    @AutoClose
    private SecretManagerServiceClient client;

    private String secret;

    @BeforeEach
    void createSecret() throws IOException {
        client = witness.secretManagerClient();
        secret = client.createSecret(PROJECT, "esa-" + id, AUTOMATIC).getName();
    }

    @Test
    void keepsWhatIsWrittenUnderItsChecksum() {
        String version = client.addSecretVersion(secret, DIGITS).getName();

        assertThat(version).isEqualTo("projects/%s/secrets/esa-%s/versions/1", Project.MAIN.number(), id);
        assertThat(client.accessSecretVersion(version).getPayload()).isEqualTo(DIGITS);
        assertThatExceptionOfType(InvalidArgumentException.class)
                .isThrownBy(() -> client.addSecretVersion(
                        secret, DIGITS.toBuilder().setDataCrc32C(1).build()));
        assertThatExceptionOfType(AlreadyExistsException.class)
                .isThrownBy(() -> client.createSecret(PROJECT, "esa-" + id, AUTOMATIC));
    }

    @Test
    void latestDoesNotFallBackFromADestroyedVersion() {
        client.addSecretVersion(secret, DIGITS);
        String second = client.addSecretVersion(secret, DIGITS).getName();

        client.destroySecretVersion(second);

        assertThatExceptionOfType(FailedPreconditionException.class)
                .isThrownBy(() -> client.accessSecretVersion(secret + "/versions/latest"));
        assertThatExceptionOfType(FailedPreconditionException.class)
                .isThrownBy(() -> client.destroySecretVersion(second));
    }

    @Test
    void listsArePagedNewestFirstAndCanLag() {
        IntStream.range(0, 30).forEach(each -> google.secretManager().addVersion(secret, new byte[] {1}));

        assertThat(client.listSecretVersions(secret).iterateAll())
                .hasSize(30)
                .first()
                .extracting(SecretVersion::getName)
                .isEqualTo(secret + "/versions/30");
        assertThat(google.calls().count(id, Method.LIST_VERSIONS)).isEqualTo(2);

        google.behaviour().set(Trait.VERSION_LAG, Duration.ofMinutes(5));
        google.behaviour().set(Trait.SECRETS_ADMIN, true);
        assertThat(client.listSecretVersions(secret).iterateAll()).isEmpty();
        assertThat(client.getSecretVersion(secret + "/versions/30").getState()).isEqualTo(SecretVersion.State.ENABLED);
    }

    @Test
    void onlyAGlobalSecretTakesReplicationAndDestructionCanWait() {
        String region = PROJECT + "/locations/europe-west1";
        Secret delayed = Secret.newBuilder()
                .setVersionDestroyTtl(com.google.protobuf.Duration.newBuilder().setSeconds(86_400))
                .build();
        assertThatExceptionOfType(InvalidArgumentException.class)
                .isThrownBy(() -> client.createSecret(region, "a", AUTOMATIC));
        assertThatExceptionOfType(InvalidArgumentException.class)
                .isThrownBy(() -> client.createSecret(PROJECT, "a", delayed));

        String regional = client.createSecret(region, "a", delayed).getName();
        SecretVersion destroyed = client.destroySecretVersion(
                client.addSecretVersion(regional, DIGITS).getName());

        assertThat(destroyed.getState()).isEqualTo(SecretVersion.State.DISABLED);
        assertThat(destroyed.hasScheduledDestroyTime()).isTrue();
    }

    @Test
    void writesBeyondTheQuotaAreRefusedAndCounted() {
        google.behaviour().set(Trait.WRITE_QUOTA, 1);
        client.addSecretVersion(secret, DIGITS);

        assertThatExceptionOfType(ResourceExhaustedException.class)
                .isThrownBy(() -> client.addSecretVersion(secret, DIGITS));
        assertThat(google.secretManager().quotaRefusals()).isOne();
    }

    @Test
    void aWithheldPermissionIsNeitherReportedNorHonoured() {
        google.behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.versions.add");
        var asked = TestIamPermissionsRequest.newBuilder()
                .addPermissions("secretmanager.versions.add")
                .addPermissions("secretmanager.versions.access");

        assertThat(client.testIamPermissions(asked.setResource(secret).build()).getPermissionsList())
                .containsExactly("secretmanager.versions.access");
        assertThat(client.testIamPermissions(
                                asked.setResource(secret + "-missing").build())
                        .getPermissionsList())
                .isEmpty();
        assertThatExceptionOfType(PermissionDeniedException.class)
                .isThrownBy(() -> client.addSecretVersion(secret, DIGITS))
                .satisfies(e -> assertThat(e.getReason()).isEqualTo("IAM_PERMISSION_DENIED"));
    }

    @Test
    void aKmsOutageLooksLikeADestroyedVersionUntilTheStateIsRead() {
        google.behaviour().set(Trait.SECRETS_ADMIN, true);
        String version = client.addSecretVersion(secret, DIGITS).getName();
        google.behaviour().set(Trait.KMS_AVAILABLE, false, id);

        assertThatExceptionOfType(FailedPreconditionException.class)
                .isThrownBy(() -> client.accessSecretVersion(version));
        assertThat(client.getSecretVersion(version).getState()).isEqualTo(SecretVersion.State.ENABLED);
    }

    @ParameterizedTest
    @CsvSource({
        "REFUSE, PERMISSION_DENIED, 0",
        "THROTTLE, RESOURCE_EXHAUSTED, 0",
        "LOSE_REPLY, UNAVAILABLE, 1",
        "PROXY_PAGE, UNAVAILABLE, 1",
        "HALF_BODY, INTERNAL, 1"
    })
    void faultsShowAsStatuses(Fault.Kind kind, StatusCode.Code code, int versionsWritten) {
        google.faults().inject(Fault.of(kind, Method.ADD_VERSION).forEnterprise(id));

        assertThatExceptionOfType(ApiException.class)
                .isThrownBy(() -> client.addSecretVersion(secret, DIGITS))
                .satisfies(e -> assertThat(e.getStatusCode().getCode()).isEqualTo(code));
        assertThat(google.secretManager().versionsOf(id)).hasSize(versionsWritten);
    }

    @Test
    void aSetAccountIsProvedOnlyByAFreshReadByNumberAndThenAToken() throws Exception {
        IssuedKey key = witness.getServiceAccount(id, PKCS12);
        String version = google.secretManager().addVersion(secret, key.bytes()).name();

        client.accessSecretVersion(secret + "/versions/latest");
        witness.winToken(key);
        client.accessSecretVersion(version);
        witness.setAccount(id, key.accountEmail());

        client.accessSecretVersion(version);
        witness.winToken(key);
        witness.setAccount(id, key.accountEmail());

        witness.winToken(key);
        witness.setAccount(id, key.accountEmail());

        assertThat(google.proofs().of(id))
                .extracting(ProofMonitor.SetAccount::proved)
                .containsExactly(false, true, false);
        assertThat(google.proofs().of(id))
                .extracting(it -> it.ownProofAt().isPresent())
                .containsExactly(false, true, false);
    }

    @Test
    void eachProjectHoldsTheCallerToItsRole() {
        String version = client.addSecretVersion(secret, DIGITS).getName();
        String mirrored = client.createSecret("projects/" + Project.MIRROR.id(), "esa-" + id, AUTOMATIC)
                .getName();
        String copy = client.addSecretVersion(mirrored, DIGITS).getName();

        client.disableSecretVersion(version);

        assertThatExceptionOfType(PermissionDeniedException.class)
                .isThrownBy(() -> client.enableSecretVersion(version));
        assertThatExceptionOfType(PermissionDeniedException.class).isThrownBy(() -> client.disableSecretVersion(copy));
        assertThatExceptionOfType(PermissionDeniedException.class).isThrownBy(() -> client.destroySecretVersion(copy));
        assertThat(client.accessSecretVersion(copy).getPayload()).isEqualTo(DIGITS);
    }

    @Test
    void secretsAreListedInPagesAndByLabel() {
        IntStream.range(0, 30).forEach(n -> google.secretManager().createSecret("s" + n, Map.of("team", "a")));

        var labelled = ListSecretsRequest.newBuilder().setParent(PROJECT).setFilter("labels.team=a");

        assertThat(client.listSecrets(PROJECT).iterateAll()).hasSize(31);
        assertThat(client.listSecrets(labelled.build()).iterateAll()).hasSize(30);
        assertThat(google.calls().count(Method.LIST_SECRETS)).isEqualTo(4);
    }

    @Test
    void aChangeOfStateOutdatesTheEtag() {
        SecretVersion added = client.addSecretVersion(secret, DIGITS);
        client.disableSecretVersion(added.getName());

        assertThatExceptionOfType(FailedPreconditionException.class)
                .isThrownBy(() -> client.destroySecretVersion(DestroySecretVersionRequest.newBuilder()
                        .setName(added.getName())
                        .setEtag(added.getEtag())
                        .build()));
    }
}
