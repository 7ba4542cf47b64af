package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;

/** How the enterprise stands before the first step. No fault is injected on the way there. */
enum Opening {
    ENROLLED,
    SIGNED_UP,
    KEY_VERIFIED,
    BOUND,
    BOUND_TO_OWN_ACCOUNT,
    BOUND_ELSEWHERE;

    /** Makes the enterprise at Google, and gives its id. Only a sign-up needs the service for that. */
    String create(SimulatedGoogle google, Api api, String domain) {
        if (this != SIGNED_UP) {
            return google.playEmm().newEnterprise(domain);
        }
        Response signup = api.post(
                "/signups", Api.json("callbackUrl", "https://console.example/back", "adminEmail", "admin@" + domain));
        if (signup.status() != 201) {
            return google.playEmm().newEnterprise(domain);
        }
        String path = "/signups/" + signup.at("/id");
        var visit = google.signups().visit(signup.at("/url"));
        api.get(path);
        api.post(path + "/complete", Api.json("enterpriseToken", visit.enterpriseToken()));
        // On a very busy machine a call can time out with no fault injected.
        return google.playEmm().find(visit.enterpriseId()).isPresent()
                ? visit.enterpriseId()
                : google.playEmm().newEnterprise(domain);
    }

    void arrange(Trial trial) {
        if (this == BOUND_ELSEWHERE) {
            trial.keys().bindElsewhere();
            return;
        }
        Api api = trial.api().waiting(30);
        api.put(trial.path());
        String account = trial.path() + "/service-account";
        String keyType = trial.keys().type().wireName();
        if (this == BOUND_TO_OWN_ACCOUNT) {
            IssuedKey own = trial.keys().ownAccount(0);
            api.put(account + "?accountEmail=" + own.accountEmail(), own.bytes());
        } else if (this == BOUND || this == KEY_VERIFIED) {
            api.post(account, Api.json("keyType", keyType, "bind", this == BOUND));
        }
    }
}
