package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.cloud.secretmanager.v1.Replication;
import com.google.cloud.secretmanager.v1.Secret;
import com.google.cloud.secretmanager.v1.SecretVersion.State;
import com.google.protobuf.ByteString;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The secrets of one project. The public methods arrange and inspect them as an operator might: they are no calls, so no
 * fault hits them, no log shows them and no quota counts them. Names may give the project by id or by number.
 */
public final class SimulatedSecretManager {

    private static final int MAX_PAYLOAD = 64 * 1024;

    private record StoredSecret(Secret secret, @Nullable String enterpriseId, List<StoredVersion> versions) {}

    private final Map<SecretName, StoredSecret> secrets = new HashMap<>();
    private final Project project;
    private final Map<String, SecretName> byEnterprise = new HashMap<>();
    private final SimulatedPlayEmm playEmm;
    private final Behaviour behaviour;
    private final SimulatedQuota writes;
    private final SimulatedQuota reads;
    private final SimulatedQuota accesses;

    public SimulatedSecretManager(Project project, SimulatedPlayEmm playEmm, Behaviour behaviour) {
        this.project = project;
        this.playEmm = playEmm;
        this.behaviour = behaviour;
        this.writes = new SimulatedQuota(behaviour, Trait.WRITE_QUOTA);
        this.reads = new SimulatedQuota(behaviour, Trait.READ_QUOTA);
        this.accesses = new SimulatedQuota(behaviour, Trait.ACCESS_QUOTA);
    }

    /** The secret whose id ends in this enterprise's, with its labels, replicas and encryption as they were asked for. */
    public synchronized Optional<Secret> secretOf(String enterpriseId) {
        return Optional.ofNullable(byEnterprise.get(enterpriseId)).map(this::secret);
    }

    /** All secrets of the project, in any location. */
    public synchronized List<Secret> secrets() {
        return secrets.values().stream().map(StoredSecret::secret).toList();
    }

    /** The versions of this enterprise's secret, oldest first; none if it has no secret. */
    public synchronized List<StoredVersion> versionsOf(String enterpriseId) {
        SecretName name = byEnterprise.get(enterpriseId);
        return name == null ? List.of() : versions(entry(name));
    }

    /** The version of this name, which ends in a number or {@code latest}. It is an error if there is none. */
    public synchronized StoredVersion version(String name) {
        SecretName secret = SecretName.ofVersion(name);
        String id = SecretName.versionIn(name);
        List<StoredVersion> all = entry(secret).versions();
        // The newest version is "latest" even when it is disabled or destroyed.
        int number = id.equals("latest") ? visibleVersions(secret).size() : numberOf(id);
        if (number < 1 || number > all.size()) {
            throw Cause.NOT_FOUND.because("Secret Version [" + name + "] not found.");
        }
        return all.get(number - 1).now();
    }

    /** Creates a global secret with no version, and gives its name. */
    public String createSecret(String secretId, Map<String, String> labels) {
        var automatic = Replication.newBuilder().setAutomatic(Replication.Automatic.getDefaultInstance());
        Secret secret = Secret.newBuilder()
                .putAllLabels(labels)
                .setReplication(automatic)
                .build();
        return create(new SecretName(project, null, secretId), secret).getName();
    }

    public synchronized void deleteSecret(String secretName) {
        SecretName name = SecretName.parse(secretName);
        byEnterprise.remove(entry(name).enterpriseId(), name);
        secrets.remove(name);
    }

    /** Deletes this enterprise's secret, if it has one. */
    public synchronized void deleteSecretOf(String enterpriseId) {
        secretOf(enterpriseId).ifPresent(secret -> deleteSecret(secret.getName()));
    }

    public StoredVersion addVersion(String secretName, byte[] data) {
        return add(SecretName.parse(secretName), ByteString.copyFrom(data), false);
    }

    /** Enables a version, which also calls off a delayed destruction. */
    public synchronized StoredVersion enable(String versionName) {
        return save(undestroyed(versionName).in(State.ENABLED, null));
    }

    /** Disables a version, which also calls off a delayed destruction. */
    public synchronized StoredVersion disable(String versionName) {
        return save(undestroyed(versionName).in(State.DISABLED, null));
    }

    /** Destroys a version, or under delayed destruction disables it until its time. */
    public synchronized StoredVersion destroy(String versionName) {
        StoredVersion version = undestroyed(versionName);
        if (version.destroyAt() != null) {
            throw Cause.OUT_OF_ORDER.because("[" + version.name() + "] is already scheduled for destruction.");
        }
        Secret secret = secret(SecretName.ofVersion(versionName));
        if (!secret.hasVersionDestroyTtl()) {
            return save(version.in(State.DESTROYED, null));
        }
        Instant due = Instant.now().plusSeconds(secret.getVersionDestroyTtl().getSeconds());
        return save(version.in(State.DISABLED, due));
    }

    /** How many calls the project's quotas have refused. */
    public int quotaRefusals() {
        return writes.refusals() + reads.refusals() + accesses.refusals();
    }

    void charge(Method method) {
        (method.isSecretWrite() ? writes : method == Method.ACCESS_VERSION ? accesses : reads).take();
    }

    /** The secrets directly under this project or location. */
    synchronized List<Secret> secretsIn(String parent) {
        String location = SecretName.parse(parent + "/secrets/any").location();
        return secrets.entrySet().stream()
                .filter(entry -> Objects.equals(entry.getKey().location(), location))
                .map(entry -> entry.getValue().secret())
                .toList();
    }

    synchronized Secret create(SecretName name, Secret asked) {
        checkReplication(name, asked);
        asked.getLabelsMap().forEach(SimulatedSecretManager::checkLabel);
        if (secrets.containsKey(name)) {
            throw Cause.EXISTS.because("Secret [" + name + "] already exists.");
        }
        Secret secret = asked.toBuilder()
                .setName(name.toString())
                .setCreateTime(StoredVersion.timestamp(Instant.now()))
                .build();
        String owner = playEmm.ownerOfSecret(name.id());
        secrets.put(name, new StoredSecret(secret, owner, new ArrayList<>()));
        if (owner != null) {
            byEnterprise.put(owner, name);
        }
        return secret;
    }

    synchronized boolean exists(SecretName name) {
        return secrets.containsKey(name);
    }

    synchronized Secret secret(SecretName name) {
        return entry(name).secret();
    }

    synchronized StoredVersion add(SecretName name, ByteString data, boolean checksummed) {
        if (data.isEmpty() || data.size() > MAX_PAYLOAD) {
            throw Cause.INVALID.because("A payload must have 1 to " + MAX_PAYLOAD + " bytes.");
        }
        List<StoredVersion> versions = entry(name).versions();
        int number = versions.size() + 1;
        var version =
                new StoredVersion(name.version(number), number, State.ENABLED, data, checksummed, Instant.now(), null);
        versions.add(version);
        return version;
    }

    /** The versions that lists and {@code latest} know of so far, oldest first. */
    synchronized List<StoredVersion> visibleVersions(SecretName name) {
        StoredSecret entry = entry(name);
        Instant horizon = Instant.now().minus(behaviour.get(Trait.VERSION_LAG, entry.enterpriseId()));
        return versions(entry).stream()
                .takeWhile(version -> !version.createdAt().isAfter(horizon))
                .toList();
    }

    private StoredVersion undestroyed(String name) {
        StoredVersion version = version(name);
        if (version.state() == State.DESTROYED) {
            throw Cause.OUT_OF_ORDER.because("Secret Version [" + version.name() + "] is in DESTROYED state.");
        }
        return version;
    }

    private StoredVersion save(StoredVersion version) {
        entry(SecretName.ofVersion(version.name())).versions().set(version.number() - 1, version);
        return version;
    }

    private StoredSecret entry(SecretName name) {
        StoredSecret entry = secrets.get(name);
        if (entry == null) {
            throw Cause.NOT_FOUND.because("Secret [" + name + "] not found.");
        }
        return entry;
    }

    private static List<StoredVersion> versions(StoredSecret entry) {
        return entry.versions().stream().map(StoredVersion::now).toList();
    }

    private static int numberOf(String id) {
        return id.matches("\\d{1,9}") ? Integer.parseInt(id) : 0;
    }

    private static void checkReplication(SecretName name, Secret secret) {
        Replication replication = secret.getReplication();
        if (name.location() != null) {
            if (secret.hasReplication()) {
                throw Cause.INVALID.because("A regional secret takes no replication.");
            }
        } else if (!replication.hasAutomatic() && replication.getUserManaged().getReplicasCount() == 0) {
            throw Cause.INVALID.because("A global secret needs automatic replication or at least one replica.");
        } else if (secret.hasCustomerManagedEncryption()) {
            throw Cause.INVALID.because("A global secret names its encryption keys in its replication.");
        }
    }

    private static void checkLabel(String key, String value) {
        if (!key.matches("[a-z][a-z0-9_-]{0,62}") || !value.matches("[a-z0-9_-]{0,63}")) {
            throw Cause.INVALID.because("The label " + key + " may hold only small letters, digits, - and _.");
        }
    }
}
