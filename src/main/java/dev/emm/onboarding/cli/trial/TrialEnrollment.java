package dev.emm.onboarding.cli.trial;

import static dev.emm.onboarding.cli.trial.TrialSteps.requireSuccess;

import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.ServiceReply;
import dev.emm.onboarding.core.text.SecretText;
import java.util.UUID;

/** Enrols the trial's domain, and makes sure that the enterprise is new to the service, since the trial unenrols it. */
final class TrialEnrollment {

    private final EnterpriseApi api;
    private final TrialSteps steps;

    TrialEnrollment(EnterpriseApi api, TrialSteps steps) {
        this.api = api;
        this.steps = steps;
    }

    /** Returns the enterprise's id. */
    String enroll(String domain, SecretText token) throws InterruptedException {
        steps.begin("Checking the domain and the permissions");
        String known =
                requireSuccess(steps.send(() -> api.firstOfDomain(domain))).text("/enterprises/0/id");
        if (!known.isEmpty()) {
            throw new CommandException(
                    ("The service already has the enterprise %s of this domain, so nothing was changed."
                                    + " Use a spare domain. If an earlier trial made it, offboard it, and then send"
                                    + " DELETE /enterprises/%1$s?erase=true.")
                            .formatted(known));
        }
        checkPermissions();

        steps.begin("Enrolling the domain");
        UUID idempotencyKey = UUID.randomUUID();
        ServiceReply enrolled = requireSuccess(steps.send(() -> api.enroll(token, domain, idempotencyKey)));
        String id = enrolled.text("/id");
        // A record with no domain, or with an old one, shows only now.
        if (enrolled.status() != 201 || countEvents(id) > 1) {
            throw new CommandException(
                    "The token leads to the enterprise %s, which the service already had. Use a spare domain."
                            .formatted(id));
        }
        return id;
    }

    /** Asks for an enterprise that does not exist, so that a missing permission shows before the token is spent. */
    private void checkPermissions() throws InterruptedException {
        String nobody = "trial-" + UUID.randomUUID();
        steps.send(() -> api.accessToken(nobody));
        steps.send(() -> api.rotateImmediately(nobody));
    }

    private int countEvents(String id) throws InterruptedException {
        return requireSuccess(steps.send(() -> api.events(id)))
                .body()
                .path("events")
                .size();
    }
}
