package dev.emm.onboarding.sandbox.google.playemm;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.CallDispatcher;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The routes of the Play EMM API, and who may call each. */
public final class PlayEmmEndpoint {

    public static final String BASE = "/androidenterprise/v1/";

    private static final Pattern ONE_ENTERPRISE =
            Pattern.compile("enterprises/([^/]+)(/[^/]+)?(?:(?<=/serviceAccountKeys)/([^/]+))?");

    private final CallDispatcher dispatcher;
    private final Supplier<String> url;
    private final SimulatedPlayEmm playEmm;
    private final SimulatedSignups signups;
    private final SimulatedAccounts accounts;
    private final ProofMonitor proofs;
    private final Behaviour behaviour;
    private final PlayEmmReplies replies;

    public PlayEmmEndpoint(
            CallDispatcher dispatcher,
            Supplier<String> url,
            SimulatedPlayEmm playEmm,
            SimulatedSignups signups,
            SimulatedAccounts accounts,
            ProofMonitor proofs,
            Behaviour behaviour,
            IssuedSecrets issued) {
        this.dispatcher = dispatcher;
        this.url = url;
        this.playEmm = playEmm;
        this.signups = signups;
        this.accounts = accounts;
        this.proofs = proofs;
        this.behaviour = behaviour;
        this.replies = new PlayEmmReplies(behaviour, issued);
    }

    public CompletableFuture<SimulatedResponse> handle(ReceivedRequest request) {
        String path = request.path().substring(BASE.length());
        return switch (request.verb() + " " + path) {
            case "POST enterprises/signupUrl" -> generateSignupUrl(request);
            case "POST enterprises/completeSignup" -> completeSignup(request);
            case "POST enterprises/enroll" -> enroll(request);
            case "GET enterprises" -> list(request);
            default -> handleOneEnterprise(request, ONE_ENTERPRISE.matcher(path));
        };
    }

    private CompletableFuture<SimulatedResponse> handleOneEnterprise(ReceivedRequest request, Matcher path) {
        if (!path.matches()) {
            return noSuchRoute();
        }
        String id = path.group(1);
        String keyId = path.group(3);
        String route = request.verb() + (path.group(2) == null ? "" : " " + path.group(2));
        return switch (keyId == null ? route : route + "/*") {
            case "GET" ->
                asAnyone(
                        request,
                        new RecordedCall(Method.GET_ENTERPRISE, id),
                        caller -> replies.enterprise(playEmm.get(caller, id)));
            case "GET /serviceAccount" -> getServiceAccount(request, id);
            case "PUT /account" -> setAccount(request, id);
            case "POST /unenroll" ->
                asMaster(request, new RecordedCall(Method.UNENROLL, id), () -> {
                    playEmm.unenroll(id);
                    return SimulatedResponse.empty(204);
                });
            case "GET /serviceAccountKeys" ->
                asAnyone(
                        request,
                        new RecordedCall(Method.LIST_KEYS, id),
                        caller -> replies.keys(playEmm.listKeys(caller, id)));
            case "POST /serviceAccountKeys" -> insertKey(request, id);
            case "DELETE /serviceAccountKeys/*" ->
                asAnyone(request, new RecordedCall(Method.DELETE_KEY, id), caller -> {
                    playEmm.deleteKey(caller, id, keyId);
                    return SimulatedResponse.empty(204);
                });
            default -> noSuchRoute();
        };
    }

    private CompletableFuture<SimulatedResponse> generateSignupUrl(ReceivedRequest request) {
        String adminEmail = request.optionalParam("adminEmail");
        List<String> allowedDomains = request.query().getOrDefault("allowedDomains", List.of());
        return asMaster(request, new RecordedCall(Method.GENERATE_SIGNUP_URL, null, adminEmail), () -> {
            var signup = signups.generate(request.param("callbackUrl"), adminEmail, allowedDomains);
            return replies.signup(url.get() + SignupPage.PATH + signup.pageId(), signup.completionToken());
        });
    }

    private CompletableFuture<SimulatedResponse> completeSignup(ReceivedRequest request) {
        String completionToken = request.param("completionToken");
        String enterpriseToken = request.param("enterpriseToken");
        Optional<SimulatedSignups.IssuedSignup> signup = signups.find(completionToken);
        var call = new RecordedCall(
                Method.COMPLETE_SIGNUP,
                signup.map(SimulatedSignups.IssuedSignup::enterpriseId).orElse(null),
                signup.map(SimulatedSignups.IssuedSignup::adminEmail).orElse(null),
                enterpriseToken);
        return asMaster(request, call, () -> replies.enterprise(signups.complete(completionToken, enterpriseToken)));
    }

    private CompletableFuture<SimulatedResponse> enroll(ReceivedRequest request) {
        String token = request.param("token");
        String domain = member(request, "primaryDomain");
        var call = new RecordedCall(Method.ENROLL, playEmm.enterpriseIdOf(token).orElse(null), domain, token);
        return asMaster(request, call, () -> replies.enterprise(playEmm.enroll(token, domain)));
    }

    private CompletableFuture<SimulatedResponse> list(ReceivedRequest request) {
        String domain = request.param("domain");
        return asMaster(request, new RecordedCall(Method.LIST_ENTERPRISES, null, domain), () -> {
            if (domain.isEmpty()) {
                throw Cause.INVALID.because("The domain is required.");
            }
            return replies.enterprises(playEmm.list(domain));
        });
    }

    private CompletableFuture<SimulatedResponse> getServiceAccount(ReceivedRequest request, String id) {
        return asMaster(request, new RecordedCall(Method.GET_SERVICE_ACCOUNT, id), () -> {
            IssuedKey.Type type = IssuedKey.Type.named(request.param("keyType"));
            return replies.serviceAccount(playEmm.getServiceAccount(id, type), id);
        });
    }

    private CompletableFuture<SimulatedResponse> setAccount(ReceivedRequest request, String id) {
        String email = member(request, "accountEmail");
        var call = new RecordedCall(Method.SET_ACCOUNT, id);
        proofs.setAccountArrived(call, id, email);
        return asMaster(request, call, () -> {
            playEmm.setAccount(id, email);
            return replies.account(email);
        });
    }

    private CompletableFuture<SimulatedResponse> insertKey(ReceivedRequest request, String id) {
        return asAnyone(request, new RecordedCall(Method.INSERT_KEY, id), caller -> {
            IssuedKey.Type type = IssuedKey.Type.named(member(request, "type"));
            return replies.key(playEmm.insertKey(caller, id, type), id);
        });
    }

    private CompletableFuture<SimulatedResponse> asMaster(
            ReceivedRequest request, RecordedCall call, Supplier<SimulatedResponse> operation) {
        return asAnyone(request, call, caller -> {
            if (!caller.equals(SimulatedAccounts.MASTER)) {
                throw Cause.FORBIDDEN.because("Only the EMM's master account may call this method.");
            }
            return operation.get();
        });
    }

    private CompletableFuture<SimulatedResponse> asAnyone(
            ReceivedRequest request, RecordedCall call, Function<String, SimulatedResponse> operation) {
        String authorization = request.headers().get("Authorization");
        return dispatcher
                .dispatch(call, () -> {
                    String caller = accounts.authenticate(authorization);
                    playEmm.requireApiFor(caller, call.enterpriseId());
                    String struck =
                            call.enterpriseId() == null ? playEmm.anyOf(request.param("domain")) : call.enterpriseId();
                    behaviour.get(Trait.INCIDENT, struck).strike(call.method());
                    return operation.apply(caller);
                })
                .thenApply(answer -> SimulatedResponse.of(
                        answer, reply -> reply, refusal -> replies.error(refusal, call.enterpriseId())));
    }

    /** A member of the JSON body. An unreadable body has none, and the method then refuses the empty value. */
    private static String member(ReceivedRequest request, String name) {
        try {
            return request.hasContentType("application/json")
                    ? Json.parse(request.body()).path(name).asString("")
                    : "";
        } catch (Refusal unreadable) {
            return "";
        }
    }

    private static CompletableFuture<SimulatedResponse> noSuchRoute() {
        return CompletableFuture.completedFuture(SimulatedResponse.html(404, "<h1>Not Found</h1>"));
    }
}
