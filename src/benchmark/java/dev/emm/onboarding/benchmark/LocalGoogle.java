package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Breakage;
import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Promises;
import dev.emm.onboarding.testing.World;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.json.JsonMapper;

/** {@link Google} inside the simulator's process. */
final class LocalGoogle implements Google {

    /** The service's default time-out and settling time together. */
    private static final Duration QUIET = Duration.ofMinutes(2);

    private final SimulatedGoogle google = SimulatedGoogle.start();
    private final LocalIssuer issuer = LocalIssuer.start();
    private final Map<String, String> settings = new TreeMap<>(issuer.settings());

    LocalGoogle(Path folder) {
        settings.putAll(google.settings(folder));
    }

    @Override
    public Map<String, String> settings() {
        return settings;
    }

    @Override
    public String callerToken() {
        return issuer.tokenForEverything("benchmark");
    }

    @Override
    public String masterToken() {
        return google.accounts().newAccessToken(SimulatedAccounts.MASTER, SimulatedAccounts.SCOPE, Duration.ofDays(1));
    }

    @Override
    public void warmKeys(int count) {
        newEnterprises(count, Duration.ZERO, Duration.ZERO)
                .forEach(id -> google.playEmm().getServiceAccount(id, IssuedKey.Type.GOOGLE_CREDENTIALS));
    }

    @Override
    public List<String> newEnterprises(int count, Duration shortestKeyDelay, Duration longestKeyDelay) {
        Duration step = longestKeyDelay.minus(shortestKeyDelay).dividedBy(count);
        return IntStream.rangeClosed(1, count)
                .mapToObj(number -> {
                    String id = google.playEmm().newEnterprise(World.newDomain());
                    google.behaviour().set(Trait.KEY_DELAY, shortestKeyDelay.plus(step.multipliedBy(number)), id);
                    return id;
                })
                .toList();
    }

    @Override
    public List<String> newEnrollments(int count) {
        return Stream.generate(World::newDomain)
                .limit(count)
                .map(domain -> Map.of(
                        "primaryDomain", domain, "token", google.playEmm().newEnrollmentToken(domain)))
                .map(JsonMapper.shared()::writeValueAsString)
                .toList();
    }

    @Override
    public void setIncident(List<String> ids, Incident incident) {
        ids.forEach(id -> google.behaviour().set(Trait.INCIDENT, incident, id));
    }

    @Override
    public List<String> callsInARow(String id, Instant since, Instant until) {
        Duration latency = google.behaviour().get(Trait.LATENCY, id);
        List<List<String>> waits = new ArrayList<>();
        Instant answered = since;
        for (RecordedCall call : google.calls().of(id)) {
            if (call.arrivedAt().isAfter(until)) {
                break;
            }
            if (!call.arrivedAt().isBefore(answered)) {
                waits.add(new ArrayList<>());
                answered = call.arrivedAt().plus(latency);
            }
            if (!waits.isEmpty()) {
                waits.get(waits.size() - 1).add(call.method().name());
            }
        }
        return waits.stream().map(methods -> String.join(" + ", methods)).toList();
    }

    @Override
    public void activateKeys(List<String> ids) {
        ids.forEach(google.accounts()::activateKeys);
    }

    @Override
    public void setLatency(Duration latency) {
        google.behaviour().set(Trait.LATENCY, latency);
    }

    @Override
    public void setWriteQuota(int perMinute) {
        google.behaviour().set(Trait.WRITE_QUOTA, perMinute);
    }

    @Override
    public int quotaRefusals() {
        return google.secretManager().quotaRefusals();
    }

    @Override
    public void setDefaultQuotas() {
        google.behaviour().set(Trait.WRITE_QUOTA, 600);
        google.behaviour().set(Trait.READ_QUOTA, 600);
        google.behaviour().set(Trait.ACCESS_QUOTA, 90_000);
    }

    @Override
    public void newBoundEnterprises(int count) {
        for (String id : newEnterprises(count, Duration.ZERO, Duration.ZERO)) {
            String secret =
                    google.secretManager().createSecret("emm-esa-" + id, Map.of("managed-by", "emm-onboarding"));
            IssuedKey key = google.playEmm().bind(id, IssuedKey.Type.GOOGLE_CREDENTIALS);
            google.secretManager().addVersion(secret, key.bytes());
        }
    }

    @Override
    public void breakAll(List<String> ids) {
        IntStream.range(0, ids.size()).forEach(number -> Breakage.number(number).inflictOn(ids.get(number), google));
    }

    @Override
    public List<Seen> seen(List<String> ids) {
        return ids.stream().map(this::seenOf).toList();
    }

    @Override
    public List<String> broken(String jdbcUrl) {
        return check(jdbcUrl, Promises::broken);
    }

    @Override
    public List<String> brokenFor(String jdbcUrl, String id) {
        return check(jdbcUrl, promises -> promises.brokenFor(id));
    }

    // It leaves no session open, since one would hold back the database's counts of rows read.
    private List<String> check(String jdbcUrl, Function<Promises, List<String>> check) {
        var database = new Postgres(jdbcUrl, Map.of());
        List<String> broken = check.apply(new Promises(google, database, QUIET));
        database.disconnect();
        return broken;
    }

    private Seen seenOf(String id) {
        SimulatedEnterprise enterprise = google.playEmm().enterprise(id);
        List<SimulatedAccounts.KnownKey> keys = google.accounts().keysOf(id);
        return new Seen(
                id,
                google.calls().of(id).size(),
                google.calls().count(id, Method.TOKEN),
                enterprise.keysMinted(),
                enterprise.accountSet() != null,
                keys.isEmpty() ? null : keys.get(keys.size() - 1).worksFrom());
    }
}
