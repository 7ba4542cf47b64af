package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.secretmanager.v1.SecretVersion.State;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.FaultInjector;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** The steps that histories share, and what they ask of Google afterwards. */
abstract class Histories {

    static final String ALREADY_BOUND = "?alreadyBound=true";

    // With all histories at once, a small machine would be so busy that calls time out by themselves.
    private static final Semaphore TURNS = new Semaphore(16, true);

    final World world;

    Histories(World world) {
        this.world = world;
    }

    @BeforeEach
    void takeTurn() {
        TURNS.acquireUninterruptibly();
    }

    @AfterEach
    void endTurn() {
        TURNS.release();
    }

    IssuedKey adminsKey(Customer customer) {
        return world.google().accounts().newAdminAccount(customer.id(), GOOGLE_CREDENTIALS);
    }

    /** Unlike the account that Google makes, an admin's own outlives an unenrolment, and so does its key. */
    Customer boundToAdminsAccount() {
        Customer customer = world.enrolled();
        customer.importKey(adminsKey(customer).bytes(), "").is(201).isIn("BOUND");
        return customer;
    }

    /** One more key of the bound account. */
    IssuedKey anotherKey(Customer customer) {
        return world.google().accounts().addKey(accountOf(customer), GOOGLE_CREDENTIALS, 1024);
    }

    static String accountOf(Customer customer) {
        return customer.atGoogle().accountSet();
    }

    /** An operator adds a version by hand. */
    StoredVersion store(Customer customer, IssuedKey key) {
        SimulatedSecretManager secrets = world.google().secretManager();
        return secrets.addVersion(secrets.secretOf(customer.id()).orElseThrow().getName(), key.bytes());
    }

    /** Another system that holds the master key binds an admin's account. */
    IssuedKey anotherSystemBinds(Customer customer) {
        IssuedKey admins = adminsKey(customer);
        world.google().playEmm().setAccount(customer.id(), admins.accountEmail());
        return admins;
    }

    /** Waits, with no request that could help, until the enterprise is bound to a live key and has tokens. */
    Response isServing(Customer customer) {
        Response healthy = Patiently.until(
                customer::awaitRest,
                it -> "OK".equals(it.at("/health/status"))
                        && customer.liveKeys()
                                .contains(keyIn(world.google()
                                        .secretManager()
                                        .version(it.at("/serviceAccount/secretVersion")))));
        Patiently.until(() -> customer.accessToken().status() == 200);
        assertThat(customer.liveKeys()).contains(latestKey(customer));
        assertThat(world.google().custody().breachesOf(customer.id())).isEmpty();
        return healthy.isIn("BOUND").isAtRest();
    }

    List<String> actorsOf(Customer customer, String type) {
        return eventsOf(customer, type, "actor");
    }

    /** One member of each of its events of one type. */
    List<String> eventsOf(Customer customer, String type, String member) {
        return world.api()
                .get(customer.path() + "/events?pageSize=500")
                .json()
                .path("events")
                .valueStream()
                .filter(event -> event.path("type").asString().equals(type))
                .map(event -> event.path(member).asString(null))
                .toList();
    }

    void adminUnenrolls(Customer customer) {
        world.google().playEmm().unenroll(customer.id());
    }

    /** A new enrolment under the same id, after which Google has no account set. */
    Response enrollAnew(Customer customer) {
        return enroll(customer, world.google().playEmm().newTokenRestarting(customer.id()));
    }

    /** A new enrolment under the same id, which leaves the account and its keys as they are. */
    Response enrollAgain(Customer customer) {
        return enroll(customer, world.google().playEmm().newTokenKeeping(customer.id()));
    }

    Response enroll(Customer customer, String token) {
        String domain = customer.atGoogle().primaryDomain();
        return world.api().post("/enterprises", Api.json("token", token, "primaryDomain", domain));
    }

    static Response adopt(Customer customer) {
        return customer.importKey(new byte[0], ALREADY_BOUND);
    }

    static FaultInjector.Injection keepsSuffering(Customer customer, Fault.Kind kind, Method... methods) {
        return customer.suffers(Fault.of(kind, methods).untilCleared());
    }

    static void deleteIsRefused(Customer customer) {
        try (var refusals = keepsSuffering(customer, REFUSE, UNENROLL)) {
            customer.offboard(false).isProblem(422, "google-refused");
        }
    }

    /** An import that Google has vetted, but whose key never reaches Secret Manager. */
    static void importIsThrottled(Customer customer, IssuedKey key, String query) {
        customer.suffers(Fault.of(THROTTLE, ADD_VERSION).times(3));
        customer.importKey(key.bytes(), query).isProblem(503, "unavailable");
        customer.awaitRest();
    }

    /** A backup that catches the work of a request while it waits at this call. */
    Backup backUpWhile(Customer customer, Method waitingAt, Runnable request) {
        try (var stall = customer.stallsAt(waitingAt)) {
            request.run();
            Patiently.until(() -> stall.hits() > 0);
            customer.awaitProblem("unavailable");
            return Backup.of(world, customer.id());
        }
    }

    /** It polls, since the replica was not stopped, and late news from before the restore would end a wait early. */
    static void restoreAndLetItsWorkEnd(Backup backup, Customer customer) {
        backup.restore();
        Patiently.until(customer::get, it -> it.status() == 200 && !"RUNNING".equals(it.at("/work/status")));
    }

    static Response awaitState(Customer customer, String state) {
        return Patiently.until(customer::get, it -> state.equals(it.at("/state")));
    }

    /** The enabled versions that hold a live key of the account that Google has bound. */
    List<Integer> versionsWithBoundKey(Customer customer) {
        List<String> live = customer.liveKeys();
        return customer.versions().stream()
                .filter(version -> version.isEnabled() && live.contains(keyIn(version)))
                .map(StoredVersion::number)
                .toList();
    }

    /** The versions that are destroyed, or scheduled to be. */
    static List<Integer> destroyedVersions(Customer customer) {
        return customer.versions().stream()
                .filter(version -> version.state() == State.DESTROYED || version.destroyAt() != null)
                .map(StoredVersion::number)
                .toList();
    }

    /** The id of the key that a reader of {@code latest} gets, or null if it gets none. */
    String latestKey(Customer customer) {
        List<StoredVersion> versions = customer.versions();
        StoredVersion latest = versions.get(versions.size() - 1);
        return latest.isEnabled() ? keyIn(latest) : null;
    }

    boolean needsAttention(Customer customer) {
        return world.api()
                .get("/enterprises?needsAttention=true&pageSize=500")
                .each("enterprises", "id")
                .contains(customer.id());
    }

    private String keyIn(StoredVersion version) {
        return world.google()
                .accounts()
                .identify(version.bytes())
                .map(SimulatedAccounts.KnownKey::id)
                .orElse("no key");
    }
}
