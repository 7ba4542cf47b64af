package dev.emm.onboarding.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.SecretText;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/** The routes that the commands call. A missing permission ends the command, unless a method says otherwise. */
public final class EnterpriseApi {

    private static final String KEYS = "/service-account/keys";

    private final ServiceClient service;

    EnterpriseApi(ServiceClient service) {
        this.service = service;
    }

    public ServiceReply read(String id) throws InterruptedException {
        return sendFor(id, request(id, ""));
    }

    /** The enterprise, once its work has ended or a few seconds have passed. */
    public ServiceReply readAfterWork(String id) throws InterruptedException {
        return sendFor(id, waiting(request(id, "")));
    }

    public ServiceReply firstOfDomain(String domain) throws InterruptedException {
        return sendExpecting("enterprises", service.request("/enterprises?pageSize=1&domain=" + encode(domain)));
    }

    public ServiceReply events(String id) throws InterruptedException {
        return sendExpecting("events", request(id, "/events"));
    }

    public ServiceReply enroll(SecretText token, String domain, UUID idempotencyKey) throws InterruptedException {
        return sendExpecting(
                "state",
                post(service.request("/enterprises"), Map.of("token", token.reveal(), "primaryDomain", domain))
                        .header("Idempotency-Key", idempotencyKey.toString()));
    }

    /** Mints, stores and proves a key, and does not bind its account. */
    public ServiceReply parkKey(String id) throws InterruptedException {
        return sendFor(id, waiting(post(request(id, "/service-account"), Map.of("bind", false))));
    }

    public ServiceReply bind(String id) throws InterruptedException {
        return sendFor(id, waiting(request(id, "/account")).PUT(BodyPublishers.noBody()));
    }

    public ServiceReply accessToken(String id) throws InterruptedException {
        return sendExpecting("accessToken", request(id, "/access-token").POST(BodyPublishers.noBody()));
    }

    public ServiceReply listKeys(String id) throws InterruptedException {
        return sendExpecting("keys", request(id, KEYS));
    }

    public ServiceReply rotateImmediately(String id) throws InterruptedException {
        return sendFor(id, waiting(post(request(id, KEYS), Map.of("immediate", true))));
    }

    public ServiceReply offboard(String id) throws InterruptedException {
        return sendFor(id, waiting(request(id, "")).DELETE());
    }

    /** May answer {@code forbidden}, since an import can do without the permission {@code write}. */
    public ServiceReply checkHealth(String id) throws InterruptedException {
        return service.send(
                waiting(request(id, "/health-check")).POST(BodyPublishers.noBody()), reply -> reply.isEnterprise(id));
    }

    public ServiceReply importKey(String id, @Nullable String account, byte[] key) throws InterruptedException {
        return sendFor(id, waiting(putKey(id, "&adopt=false", account, key)));
    }

    public ServiceReply validateKey(String id, @Nullable String account, byte[] key) throws InterruptedException {
        return validate(id, putKey(id, "&adopt=false&validateOnly=true", account, key));
    }

    /** Succeeds if a key of this account in the enterprise's secret is authorized. It changes nothing. */
    public ServiceReply validateAdoption(String id, String account) throws InterruptedException {
        return validate(id, putKey(id, "&adopt=true&validateOnly=true", account, new byte[0]));
    }

    /** A 204 has no body that shows who sent it, so its headers are compared with those of an earlier answer. */
    private ServiceReply validate(String id, HttpRequest.Builder request) throws InterruptedException {
        if (!service.hasAnswered()) {
            ServiceReply first = service.send(request(id, ""), reply -> reply.isEnterprise(id));
            if (!service.hasAnswered()) {
                return first;
            }
        }
        return service.requirePermitted(service.send(request, service::isOwnNoContent));
    }

    private ServiceReply sendFor(String id, HttpRequest.Builder request) throws InterruptedException {
        return service.requirePermitted(service.send(request, reply -> reply.isEnterprise(id)));
    }

    private ServiceReply sendExpecting(String member, HttpRequest.Builder request) throws InterruptedException {
        return service.requirePermitted(
                service.send(request, reply -> reply.isSuccess() && reply.body().has(member)));
    }

    private HttpRequest.Builder putKey(String id, String options, @Nullable String account, byte[] key) {
        String query = options + (account == null ? "" : "&accountEmail=" + encode(account));
        return request(id, "/service-account?alreadyBound=true" + query)
                .header("Content-Type", "application/octet-stream")
                .PUT(BodyPublishers.ofByteArray(key));
    }

    private HttpRequest.Builder request(String id, String rest) {
        return service.request("/enterprises/" + id + rest);
    }

    private static HttpRequest.Builder post(HttpRequest.Builder request, Map<String, ?> body) {
        return request.header("Content-Type", "application/json")
                .POST(BodyPublishers.ofByteArray(JsonMapper.shared().writeValueAsBytes(body)));
    }

    private static HttpRequest.Builder waiting(HttpRequest.Builder request) {
        return request.header("Prefer", "wait=5");
    }

    private static String encode(String value) {
        return URLEncoder.encode(value, UTF_8);
    }
}
