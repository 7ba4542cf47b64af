package dev.emm.onboarding.sandbox.google.control;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedProfile;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.util.List;
import java.util.Optional;

/** The control routes for what a customer's admin does at Google, without telling the service. */
final class AdminRoutes {

    private final SimulatedPlayEmm playEmm;
    private final SimulatedAccounts accounts;

    AdminRoutes(SimulatedPlayEmm playEmm, SimulatedAccounts accounts) {
        this.playEmm = playEmm;
        this.accounts = accounts;
    }

    void edit(ReceivedRequest request, String id) {
        var body = new ControlBody(request, "name", "upgradeTo", "administrators");
        Optional<String> name = body.value("name", ControlBody.matching(".*\\S.*", "a name"));
        Optional<String> domain = body.value("upgradeTo", ControlBody.DOMAIN);
        List<String> emails = body.values("administrators", ControlBody.matching("[^@\\s]+@[^@\\s]+", "addresses"));
        playEmm.edit(id, profile -> {
            SimulatedProfile renamed = name.map(profile::renamed).orElse(profile);
            SimulatedProfile upgraded = domain.map(renamed::upgradedTo).orElse(renamed);
            return body.has("administrators") ? upgraded.administeredBy(emails) : upgraded;
        });
    }

    void setDisabled(ReceivedRequest request, String id) {
        var body = new ControlBody(request, "disabled", "keyId");
        boolean disabled = body.required("disabled", Trait::parseFlag);
        String email = boundAccount(id);
        body.text("keyId")
                .ifPresentOrElse(
                        keyId -> accounts.setKeyDisabled(email, keyId, disabled),
                        () -> accounts.setAccountDisabled(email, disabled));
    }

    IssuedKey addKey(ReceivedRequest request, String id) {
        return accounts.addKey(boundAccount(id), new ControlBody(request, "keyType").keyType());
    }

    private String boundAccount(String id) {
        return Optional.ofNullable(playEmm.enterprise(id).accountSet())
                .orElseThrow(() -> Cause.OUT_OF_ORDER.because("No account is set for " + id + "."));
    }
}
