package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import com.google.protobuf.Duration;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.secretmanager.CustodyMonitor.Breach;
import dev.emm.onboarding.sandbox.google.secretmanager.CustodyMonitor.Offence;
import dev.emm.onboarding.testing.Patiently;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CustodyMonitorIT extends SimulatorFixture {

    @AutoClose
    private SecretManagerServiceClient client;

    private IssuedKey bound;
    private String secret;
    private String first;

    @BeforeEach
    void storeTheBoundKey() throws IOException {
        client = witness.secretManagerClient();
        var delayed =
                Secret.newBuilder().setVersionDestroyTtl(Duration.newBuilder().setSeconds(86_400));
        secret = client.createSecret("projects/sandbox-project/locations/europe-west1", "esa-" + id, delayed.build())
                .getName();
        bound = google.playEmm().bind(id, GOOGLE_CREDENTIALS);
        first = store(bound);
    }

    @Test
    void theLastLiveKeyMayNotGoThoughOtherKeysAreStored() {
        store(google.accounts().newAdminAccount(id, GOOGLE_CREDENTIALS));
        IssuedKey deleted = google.accounts().addKey(bound.accountEmail(), GOOGLE_CREDENTIALS);
        store(deleted);
        google.accounts().deleteKey(deleted.accountEmail(), deleted.keyId());

        client.destroySecretVersion(first);

        assertThat(offences()).containsExactly(Offence.DESTROYED_LAST_LIVE_KEY);
    }

    @Test
    void aKeyMayGoOnceItHasASuccessorOrTheEnterpriseHasEnded() {
        String second = store(google.accounts().addKey(bound.accountEmail(), GOOGLE_CREDENTIALS));

        client.destroySecretVersion(first);
        google.playEmm().unenroll(id);
        client.destroySecretVersion(second);

        assertThat(offences()).isEmpty();
    }

    @Test
    void aCallThatAFaultStopsIsJudgedToo() {
        google.faults().inject(Fault.of(Fault.Kind.THROTTLE, Method.DISABLE_VERSION));

        assertThatException().isThrownBy(() -> client.disableSecretVersion(first));

        assertThat(offences()).containsExactly(Offence.DISABLED_LAST_LIVE_KEY);
    }

    @Test
    void aCallIsJudgedAgainWhenItActs() {
        String second = store(bound);
        try (Breakpoint held = google.faults().holdBefore(Method.DESTROY_VERSION, id)) {
            var late = Patiently.meanwhile(() -> client.destroySecretVersion(first));
            held.awaitArrival();
            client.destroySecretVersion(second);
            assertThat(offences()).isEmpty();
            held.release();
            late.join();
        }

        assertThat(offences()).containsExactly(Offence.DESTROYED_LAST_LIVE_KEY);
    }

    @Test
    void aDeclaredForceMayDisableButNotDestroy() {
        witness.control("POST", "enterprises/" + id + "/expect-force", "");

        client.disableSecretVersion(first);
        assertThat(offences()).isEmpty();

        client.destroySecretVersion(first);
        assertThat(Witness.json(witness.control("GET", "enterprises/" + id, "")).findValuesAsString("offence"))
                .containsExactly("DESTROYED_LAST_LIVE_KEY");
    }

    @Test
    void disablingMayNotCancelADestruction() {
        google.playEmm().unenroll(id);
        client.destroySecretVersion(first);

        client.disableSecretVersion(first);

        assertThat(offences()).containsExactly(Offence.CANCELLED_DESTRUCTION);
    }

    private String store(IssuedKey key) {
        return google.secretManager().addVersion(secret, key.bytes()).name();
    }

    private List<Offence> offences() {
        return google.custody().breachesOf(id).stream().map(Breach::offence).toList();
    }
}
