package dev.emm.onboarding.sandbox.google.secretmanager;

import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The caller's role in each project, less the {@link Trait#WITHHELD_PERMISSIONS}. */
final class SimulatedIam {

    private static final Map<Method, String> NEEDED = Map.of(
            Method.CREATE_SECRET, "secretmanager.secrets.create",
            Method.GET_SECRET, "secretmanager.secrets.get",
            Method.LIST_SECRETS, "secretmanager.secrets.list",
            Method.ADD_VERSION, "secretmanager.versions.add",
            Method.ACCESS_VERSION, "secretmanager.versions.access",
            Method.GET_VERSION, "secretmanager.versions.get",
            Method.LIST_VERSIONS, "secretmanager.versions.list",
            Method.DISABLE_VERSION, "secretmanager.versions.disable",
            Method.ENABLE_VERSION, "secretmanager.versions.enable",
            Method.DESTROY_VERSION, "secretmanager.versions.destroy");

    private final Behaviour behaviour;

    SimulatedIam(Behaviour behaviour) {
        this.behaviour = behaviour;
    }

    void authorize(RecordedCall call, String resource) {
        String permission = NEEDED.get(call.method());
        if (permission != null && !grants(permission, resource, call.enterpriseId())) {
            throw Cause.PERMISSION_MISSING.because(
                    "Permission '%s' denied for resource '%s' (or it may not exist).".formatted(permission, resource));
        }
    }

    boolean grants(String permission, String resource, @Nullable String enterpriseId) {
        boolean inRole = behaviour.get(Trait.SECRETS_ADMIN, enterpriseId)
                || Project.in(resource)
                        .filter(project -> project.role().contains(permission))
                        .isPresent();
        String withheld = behaviour.get(Trait.WITHHELD_PERMISSIONS, enterpriseId);
        return inRole && !List.of(withheld.split(",", -1)).contains(permission);
    }
}
