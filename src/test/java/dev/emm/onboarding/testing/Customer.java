package dev.emm.onboarding.testing;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.FaultInjector;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** One enterprise, from both sides: what a console does with it, and what Google sees of it. */
public final class Customer {

    private final World world;
    private final String id;
    private final Supplier<Api> api;

    Customer(World world, String id, Supplier<Api> api) {
        this.world = world;
        this.id = id;
        this.api = api;
    }

    public String id() {
        return id;
    }

    public String path() {
        return "/enterprises/" + id;
    }

    /** The same enterprise, through another caller or replica. */
    public Customer via(Api other) {
        return new Customer(world, id, () -> other);
    }

    /** The same enterprise, with requests that do not wait for their work. */
    public Customer async() {
        return via(api.get().async());
    }

    public Response get() {
        return api.get().get(path());
    }

    /** The main job, with these members in its body. */
    public Response provision(Object... members) {
        return patient().post(path() + "/service-account", Api.json(members));
    }

    public Response bind() {
        return patient().put(path() + "/account");
    }

    /** An import; the query is empty or starts with a question mark. */
    public Response importKey(byte[] file, String query) {
        return patient().put(path() + "/service-account" + query, file);
    }

    public Response rotate(boolean immediate) {
        return patient().post(path() + "/service-account/keys", Api.json("immediate", immediate));
    }

    public Response accessToken() {
        return api.get().post(path() + "/access-token");
    }

    public Response checkHealth() {
        return patient().post(path() + "/health-check");
    }

    public Response offboard(boolean force) {
        if (force) {
            world.google().custody().expectForce(id);
        }
        return patient().delete(path() + (force ? "?force=true" : ""));
    }

    /** The types of its events, oldest first. */
    public List<String> events() {
        return api.get().get(path() + "/events?pageSize=500").each("events", "type");
    }

    /** The enterprise once its work has ended or blocked. */
    public Response awaitRest() {
        return Patiently.until(
                () -> api.get().waiting(10).get(path()),
                it -> it.status() == 200 && !"RUNNING".equals(it.at("/work/status")));
    }

    /** The enterprise once its work shows a problem with this code. */
    public Response awaitProblem(String code) {
        return Patiently.until(this::get, it -> ("urn:emm-onboarding:" + code).equals(it.at("/work/problem/type")));
    }

    /** The enterprise once it is at rest, and its key is in the mirror. */
    public Response awaitMirrored() {
        return Patiently.until(this::awaitRest, it -> "true".equals(it.at("/serviceAccount/mirrored")));
    }

    /** Waits until its work is over and every late request has landed, and checks the promises. */
    public Response isSound() {
        Response atRest = awaitRest();
        Patiently.until(() -> calls().stream().noneMatch(Customer::mayYetLand));
        assertThat(world.promises().brokenFor(id))
                .as(() -> atRest + " after " + calls())
                .isEmpty();
        return atRest;
    }

    /** The reaper's clock for this enterprise. */
    public Retention retention() {
        return Retention.of(world.database(), id);
    }

    public FaultInjector.Injection suffers(Fault fault) {
        return world.google().faults().inject(fault.forEnterprise(id));
    }

    public FaultInjector.Injection suffers(Fault.Kind kind, Method method) {
        return suffers(Fault.of(kind, method));
    }

    /** Keeps its work from getting past this call, until the result is closed. */
    public FaultInjector.Injection stallsAt(Method method) {
        return suffers(Fault.of(Fault.Kind.THROTTLE, method).untilCleared());
    }

    public <T> void behaves(Trait<T> trait, T value) {
        world.google().behaviour().set(trait, value, id);
    }

    public Breakpoint holdBefore(Method method) {
        return world.google().faults().holdBefore(method, id);
    }

    public Breakpoint holdAfter(Method method) {
        return world.google().faults().holdAfter(method, id);
    }

    public SimulatedEnterprise atGoogle() {
        return world.google().playEmm().enterprise(id);
    }

    public List<RecordedCall> calls() {
        return world.google().calls().of(id);
    }

    public int count(Method method) {
        return world.google().calls().count(id, method);
    }

    public List<StoredVersion> versions() {
        return world.google().secretManager().versionsOf(id);
    }

    public List<Integer> enabledVersions() {
        return versions().stream()
                .filter(StoredVersion::isEnabled)
                .map(StoredVersion::number)
                .toList();
    }

    /** What the reaper leaves enabled. */
    public List<Integer> enabledAfterRetention() {
        retention().passes();
        return enabledVersions();
    }

    /** Adds versions that each hold another deleted key of the bound account. */
    public void storeDeadKeys(int count) {
        SimulatedSecretManager secrets = world.google().secretManager();
        for (int stored = 0; stored < count; stored++) {
            IssuedKey key = world.google().accounts().addKey(atGoogle().accountSet(), GOOGLE_CREDENTIALS, 1024);
            secrets.addVersion(secrets.secretOf(id).orElseThrow().getName(), key.bytes());
            world.google().accounts().deleteKey(key.accountEmail(), key.keyId());
        }
    }

    /** An operator deletes its secret, and makes it again by hand with this as version 1. */
    public void remakeSecretWith(byte[] content) {
        SimulatedSecretManager secrets = world.google().secretManager();
        secrets.deleteSecretOf(id);
        secrets.addVersion(secrets.createSecret("emm-esa-" + id, Map.of("managed-by", "emm-onboarding")), content);
    }

    /** The ids of the bound account's live keys. */
    public List<String> liveKeys() {
        return world.google().accounts().liveKeyIds(atGoogle().accountSet());
    }

    private Api patient() {
        return api.get().waitingUnlessTold(60);
    }

    private static boolean mayYetLand(RecordedCall call) {
        return call.fault().filter(Fault.Kind.ACT_LATE::equals).isPresent()
                && !call.acted()
                && call.arrivedAt().plus(World.QUIET).isAfter(Instant.now());
    }
}
