package dev.emm.onboarding.sandbox.google.control;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.sandbox.google.state.GoogleState;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The routes under {@code /sandbox}, which offer over HTTP what tests do through the Java API. */
public final class ControlRoutes {

    private static final Pattern ENTERPRISE_ID = Pattern.compile("(?<=^/sandbox/enterprises/)[^/]+");
    private static final Function<String, String> ID =
            ControlBody.matching("[\\w-]{1,128}", "1 to 128 letters, digits, - or _");

    private final GoogleState google;
    private final Map<String, BiFunction<ReceivedRequest, String, ObjectNode>> routes;
    private volatile @Nullable Supplier<String> callerTokens;

    public ControlRoutes(GoogleState google) {
        this.google = google;
        var trouble = new FaultRoutes(google.faults(), google.behaviour());
        var admin = new AdminRoutes(google.playEmm(), google.accounts());
        routes = Map.ofEntries(
                Map.entry("POST /sandbox/caller-tokens", (request, id) -> newCallerToken()),
                Map.entry("POST /sandbox/enrollment-tokens", (request, id) -> newEnrollmentToken(request)),
                Map.entry("POST /sandbox/enterprises", (request, id) -> newEnterprise(request)),
                Map.entry("GET /sandbox/enterprises/{id}", (request, id) -> state(id)),
                Map.entry(
                        "DELETE /sandbox/enterprises/{id}",
                        thenState((request, id) -> google.playEmm().unenroll(id))),
                Map.entry("PATCH /sandbox/enterprises/{id}", thenState(admin::edit)),
                Map.entry("PATCH /sandbox/enterprises/{id}/account", thenState(admin::setDisabled)),
                Map.entry("POST /sandbox/enterprises/{id}/keys", (request, id) -> describe(admin.addKey(request, id))),
                Map.entry(
                        "DELETE /sandbox/enterprises/{id}/secret",
                        thenState((request, id) -> google.secretManager().deleteSecretOf(id))),
                Map.entry(
                        "POST /sandbox/enterprises/{id}/expect-force",
                        thenState((request, id) -> google.custody().expectForce(id))),
                Map.entry(
                        "POST /sandbox/enterprises/{id}/activate-keys",
                        thenState((request, id) -> google.accounts().activateKeys(id))),
                Map.entry("GET /sandbox/calls", (request, id) -> calls(request.optionalParam("enterpriseId"))),
                Map.entry("POST /sandbox/faults", (request, id) -> trouble.inject(request)),
                Map.entry("POST /sandbox/faults/random", (request, id) -> trouble.injectRandomly(request)),
                Map.entry("DELETE /sandbox/faults", (request, id) -> trouble.clear(request)),
                Map.entry("GET /sandbox/behaviour", (request, id) -> trouble.describeBehaviour(request)),
                Map.entry("PATCH /sandbox/behaviour", (request, id) -> trouble.changeBehaviour(request)),
                Map.entry("DELETE /sandbox/behaviour", (request, id) -> trouble.resetBehaviour(request)));
    }

    public void offerCallerTokens(Supplier<String> tokens) {
        callerTokens = tokens;
    }

    public SimulatedResponse handle(ReceivedRequest request) {
        Matcher inPath = ENTERPRISE_ID.matcher(request.path());
        String id = inPath.find() ? inPath.group() : "";
        var route = routes.get(request.verb() + " " + inPath.replaceFirst("{id}"));
        if (route == null) {
            ObjectNode error = Json.object().put("error", "There is no such route.");
            new TreeSet<>(routes.keySet()).forEach(error.putArray("routes")::add);
            return SimulatedResponse.json(404, error);
        }
        try {
            return SimulatedResponse.json(200, route.apply(request, id));
        } catch (Refusal refusal) {
            return SimulatedResponse.json(refusal.why.httpStatus, Json.object().put("error", refusal.text));
        } catch (IllegalArgumentException e) {
            return SimulatedResponse.json(400, Json.object().put("error", e.getMessage()));
        }
    }

    private ObjectNode newCallerToken() {
        Supplier<String> tokens = callerTokens;
        if (tokens == null) {
            throw Cause.NOT_FOUND.because("This simulator runs without a token issuer.");
        }
        return Json.object().put("token", tokens.get());
    }

    /** The reply is the very body that the service's {@code POST /enterprises} takes. */
    private ObjectNode newEnrollmentToken(ReceivedRequest request) {
        String domain = domainIn(new ControlBody(request, "primaryDomain"));
        return Json.object()
                .put("token", google.playEmm().newEnrollmentToken(domain))
                .put("primaryDomain", domain);
    }

    private ObjectNode newEnterprise(ReceivedRequest request) {
        var body = new ControlBody(request, "primaryDomain", "id", "bound", "ownAccount", "keyType");
        IssuedKey.Type type = body.keyType();
        boolean bound = body.flag("bound");
        boolean ownAccount = body.flag("ownAccount");
        String id = google.playEmm()
                .newEnterprise(domainIn(body), body.value("id", ID).orElseGet(SimulatedPlayEmm::newId));
        ObjectNode reply = Json.object().put("id", id);
        if (!bound && !ownAccount) {
            return reply;
        }
        IssuedKey key = ownAccount
                ? google.accounts().newAdminAccount(id, type)
                : google.playEmm().bind(id, type);
        if (ownAccount && bound) {
            google.playEmm().setAccount(id, key.accountEmail());
        }
        return reply.setAll(describe(key));
    }

    private static ObjectNode describe(IssuedKey key) {
        return Json.object()
                .put("accountEmail", key.accountEmail())
                .put("keyId", key.keyId())
                .put("keyFile", key.data());
    }

    private BiFunction<ReceivedRequest, String, ObjectNode> thenState(BiConsumer<ReceivedRequest, String> change) {
        return (request, id) -> {
            change.accept(request, id);
            return state(id);
        };
    }

    private ObjectNode state(String id) {
        ObjectNode state = Json.MAPPER.valueToTree(google.playEmm().enterprise(id));
        var keys = state.putArray("keys");
        for (SimulatedAccounts.KnownKey key : google.accounts().keysOf(id)) {
            keys.addObject()
                    .put("id", key.id())
                    .put("accountEmail", key.accountEmail())
                    .put("live", key.live())
                    .put("worksFrom", key.worksFrom().toString());
        }
        describe(google.secretManager().versionsOf(id), state.putArray("versions"));
        describe(google.mirror().versionsOf(id), state.putArray("mirrorVersions"));
        var setAccounts = state.putArray("setAccountCalls");
        for (ProofMonitor.SetAccount arrival : google.proofs().of(id)) {
            setAccounts
                    .addObject()
                    .put("accountEmail", arrival.accountEmail())
                    .put("proved", arrival.proved())
                    .put("acted", arrival.call().acted());
        }
        return state.set(
                "custodyBreaches", Json.MAPPER.valueToTree(google.custody().breachesOf(id)));
    }

    private void describe(List<StoredVersion> versions, ArrayNode list) {
        for (StoredVersion version : versions) {
            Optional<SimulatedAccounts.KnownKey> key = google.accounts().identify(version.bytes());
            list.addObject()
                    .put("name", version.name())
                    .put("state", version.state().name())
                    .put("keyId", key.map(SimulatedAccounts.KnownKey::id).orElse(null))
                    .put("live", key.filter(SimulatedAccounts.KnownKey::live).isPresent());
        }
    }

    private ObjectNode calls(@Nullable String enterpriseId) {
        if (enterpriseId == null) {
            return counted(google.calls().counts())
                    .put("quotaRefusals", google.secretManager().quotaRefusals())
                    .put("pendingLateActs", google.faults().pendingLateActs())
                    .put("unprovedSetAccounts", google.proofs().unproved().size())
                    .put("custodyBreaches", google.custody().breaches().size());
        }
        Map<Method, Integer> counts = new EnumMap<>(Method.class);
        var log = Json.MAPPER.createArrayNode();
        for (RecordedCall call : google.calls().of(enterpriseId)) {
            counts.merge(call.method(), 1, Integer::sum);
            log.addObject()
                    .put("method", call.method().name())
                    .put("at", call.arrivedAt().toString())
                    .put(
                            "outcome",
                            call.fault().map(Enum::name).orElse(call.outcome().name()))
                    .put("acted", call.acted());
        }
        return counted(counts).set("calls", log);
    }

    private static ObjectNode counted(Map<Method, Integer> counts) {
        return Json.object().set("counts", Json.MAPPER.valueToTree(counts));
    }

    private static String domainIn(ControlBody body) {
        return body.value("primaryDomain", ControlBody.DOMAIN).orElse("example.com");
    }
}
