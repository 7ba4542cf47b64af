package dev.emm.onboarding.sandbox.google.playemm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import io.grpc.Status.Code;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The JSON that Play EMM answers with. As in Google's, an empty list is left out. */
final class PlayEmmReplies {

    private final Behaviour behaviour;
    private final IssuedSecrets issued;

    PlayEmmReplies(Behaviour behaviour, IssuedSecrets issued) {
        this.behaviour = behaviour;
        this.issued = issued;
    }

    SimulatedResponse signup(String url, String completionToken) {
        return ok(Json.object().put("url", url).put("completionToken", completionToken));
    }

    SimulatedResponse enterprise(SimulatedEnterprise enterprise) {
        return ok(json(enterprise));
    }

    SimulatedResponse enterprises(List<SimulatedEnterprise> enterprises) {
        ObjectNode body = Json.object();
        enterprises.forEach(each -> body.withArrayProperty("enterprise").add(json(each)));
        return ok(body);
    }

    SimulatedResponse serviceAccount(IssuedKey key, String enterpriseId) {
        return ok(Json.object().put("name", key.accountEmail()).set("key", json(key, enterpriseId)));
    }

    SimulatedResponse account(String email) {
        return ok(Json.object().put("accountEmail", email));
    }

    SimulatedResponse key(IssuedKey key, String enterpriseId) {
        return ok(json(key, enterpriseId));
    }

    SimulatedResponse keys(List<SimulatedAccounts.KnownKey> keys) {
        ObjectNode body = Json.object();
        keys.forEach(key -> body.withArrayProperty("serviceAccountKey")
                .addObject()
                .put("id", key.id())
                .put("type", key.type().wireName()));
        return ok(body);
    }

    SimulatedResponse error(Refusal refusal, @Nullable String enterpriseId) {
        Refusal.Cause why = refusal.why;
        int forced = why.isDefinite() ? behaviour.get(Trait.REFUSAL_STATUS, enterpriseId) : 0;
        int status = forced == 0 ? why.httpStatus : forced;
        ObjectNode error = Json.object().put("code", status).put("message", refusal.text);
        if (behaviour.get(Trait.LEGACY_ERRORS, enterpriseId)) {
            error.putArray("errors")
                    .addObject()
                    .put("domain", why.errorInfoReason == null ? "global" : "usageLimits")
                    .put("reason", why.legacyReason)
                    .put("message", refusal.text);
        } else {
            error.put("status", (forced == 0 ? why.code : codeOf(forced)).name());
        }
        // VPC Service Controls answer in front of the API, so the API's older format does not hide their reason.
        if (why.errorInfoReason != null && (error.has("status") || why == Refusal.Cause.PERIMETER)) {
            error.putArray("details")
                    .addObject()
                    .put("@type", "type.googleapis.com/google.rpc.ErrorInfo")
                    .put("reason", why.errorInfoReason)
                    .put("domain", "googleapis.com");
        }
        return SimulatedResponse.json(status, Json.object().set("error", error));
    }

    private ObjectNode json(IssuedKey key, String enterpriseId) {
        String data = key.data();
        if (key.type() == IssuedKey.Type.GOOGLE_CREDENTIALS && behaviour.get(Trait.BASE64_KEY_DATA, enterpriseId)) {
            data = Base64.getEncoder().encodeToString(key.bytes());
            issued.add(IssuedSecrets.SecretType.PRIVATE_KEY, data);
        }
        if (behaviour.get(Trait.UNREADABLE_KEYS, enterpriseId)) {
            data = Base64.getEncoder().encodeToString("A format from the future".getBytes(UTF_8));
        }
        return Json.object()
                .put("id", key.keyId())
                .put("type", key.type().wireName())
                .put("data", data)
                .put("publicData", key.certificate());
    }

    private static ObjectNode json(SimulatedEnterprise enterprise) {
        ObjectNode body = Json.object().put("id", enterprise.id()).put("name", enterprise.name());
        if (enterprise.primaryDomain() != null) {
            body.put("primaryDomain", enterprise.primaryDomain());
        }
        SimulatedProfile profile = enterprise.profile();
        body.put("enterpriseType", profile.enterpriseType());
        if (profile.managedGoogleDomainType() != null) {
            body.put("managedGoogleDomainType", profile.managedGoogleDomainType());
        }
        profile.administrators()
                .forEach(email ->
                        body.withArrayProperty("administrator").addObject().put("email", email));
        return body;
    }

    private static Code codeOf(int status) {
        return switch (status) {
            case 403 -> Code.PERMISSION_DENIED;
            case 404 -> Code.NOT_FOUND;
            case 409 -> Code.ALREADY_EXISTS;
            default -> Code.FAILED_PRECONDITION;
        };
    }

    /** Google adds members without notice, so every reply has one that no client knows. */
    private static SimulatedResponse ok(ObjectNode body) {
        return SimulatedResponse.json(200, body.put("memberFromTheFuture", true));
    }
}
