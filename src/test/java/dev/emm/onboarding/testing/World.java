package dev.emm.onboarding.testing;

import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.FileSystemUtils;

/**
 * All that the service needs around it: a simulated Google, an issuer and a database. Its timings are the real ones
 * shortened, but long enough for a busy machine.
 */
public final class World implements AutoCloseable {

    public static final Duration TIMEOUT = Duration.ofSeconds(3);
    public static final Duration SETTLE = Duration.ofSeconds(1);
    public static final Duration QUIET = TIMEOUT.plus(SETTLE);
    public static final Duration LEASE = Duration.ofSeconds(5);
    public static final Duration KEY_PATIENCE = Duration.ofSeconds(4);

    private static final AtomicInteger DOMAINS = new AtomicInteger();
    private static World shared;

    private final SimulatedGoogle google = SimulatedGoogle.start();
    private final LocalIssuer issuer = LocalIssuer.start();
    private final Postgres database;
    private final Path folder;
    private final Map<String, String> settings = new TreeMap<>();
    private final List<Replica> replicas = new CopyOnWriteArrayList<>();

    public World() {
        this(Postgres.newDatabase());
    }

    public World(Postgres database) {
        this.database = database;
        try {
            this.folder = Files.createTempDirectory("emm-test");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        // Short keys sign faster. The sandbox, the soak and the benchmark have Google's 2048 bits.
        google.behaviour().set(Trait.KEY_BITS, 1024);
        settings.putAll(google.settings(folder));
        settings.putAll(issuer.settings());
        settings.putAll(database.settings());
        settings.put("server.address", "127.0.0.1");
        settings.put("server.port", "0");
        settings.put("management.server.address", "127.0.0.1");
        settings.put("management.server.port", "0");
    }

    /** One world with one replica, for all tests that change nothing but their own enterprises. */
    public static synchronized World shared() {
        if (shared == null) {
            shared = new World();
            Runtime.getRuntime().addShutdownHook(new Thread(shared::deleteFolder));
        }
        if (shared.replicas.isEmpty()) {
            shared.start();
        }
        return shared;
    }

    static synchronized void stopSharedReplica() {
        if (shared != null) {
            shared.replicas.forEach(Replica::close);
            shared.replicas.clear();
        }
    }

    /** A domain that no other test has. */
    public static String newDomain() {
        return "customer-" + DOMAINS.incrementAndGet() + ".example";
    }

    public SimulatedGoogle google() {
        return google;
    }

    public LocalIssuer issuer() {
        return issuer;
    }

    public Postgres database() {
        return database;
    }

    public Path folder() {
        return folder;
    }

    /** Only addresses and credentials: everything else has the service's defaults. */
    public Map<String, String> plainSettings() {
        return new TreeMap<>(settings);
    }

    /** The settings with short timings, and then the given ones, each as {@code name=value}. */
    public Map<String, String> settings(String... overrides) {
        Map<String, String> all = plainSettings();
        all.put("emm.google.timeout", TIMEOUT.toString());
        all.put("emm.work.settle", SETTLE.toString());
        all.put("emm.work.lease", LEASE.toString());
        all.put("emm.work.key-patience", KEY_PATIENCE.toString());
        all.put("emm.work.retry-min", "100ms");
        all.put("emm.work.retry-max", "500ms");
        all.put("emm.work.poll", "200ms");
        all.put("emm.rotation.overlap", "2s");
        all.put("emm.secrets.writes-per-minute", "600000");
        all.put("emm.health.interval", "3650d");
        for (String override : overrides) {
            String[] pair = override.split("=", 2);
            all.put(pair[0], pair[1]);
        }
        return all;
    }

    /** Starts a replica in this JVM. */
    public Replica start(String... overrides) {
        return start(settings(overrides), context -> {});
    }

    public Replica start(Map<String, String> exactSettings, Consumer<GenericApplicationContext> wiring) {
        var replica = new Replica(exactSettings, wiring, issuer.tokenForEverything("console"));
        replicas.add(replica);
        return replica;
    }

    /** The oldest replica that runs. */
    public Replica replica() {
        return replicas.stream().filter(Replica::isRunning).findFirst().orElseThrow();
    }

    /** Its API, for the caller "console", who may do everything. */
    public Api api() {
        return replica().api();
    }

    /** An enterprise that Google has enrolled, and the service has recorded. */
    public Customer enrolled() {
        Customer customer = unrecorded();
        Patiently.until(() -> api().put(customer.path()).status() < 300);
        return customer;
    }

    /** An enterprise that the service has bound. */
    public Customer bound() {
        Customer customer = enrolled();
        customer.provision();
        customer.awaitRest().isIn("BOUND");
        return customer;
    }

    /** An enterprise that only Google knows. */
    public Customer unrecorded() {
        return customer(google.playEmm().newEnterprise(newDomain()));
    }

    public Customer customer(String id) {
        return new Customer(this, id, this::api);
    }

    public Promises promises() {
        return new Promises(google, database, QUIET);
    }

    @Override
    public void close() {
        google.faults().clear();
        replicas.forEach(Replica::close);
        database.disconnect();
        google.close();
        issuer.close();
        deleteFolder();
    }

    private void deleteFolder() {
        FileSystemUtils.deleteRecursively(folder.toFile());
    }
}
