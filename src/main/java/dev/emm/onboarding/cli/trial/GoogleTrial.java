package dev.emm.onboarding.cli.trial;

import static dev.emm.onboarding.cli.trial.TrialSteps.requireSuccess;
import static dev.emm.onboarding.cli.trial.TrialSteps.unexpected;

import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.ServiceReply;

/** Takes a new enterprise through its life, and compares what Google does with what the service assumes. */
final class GoogleTrial {

    private static final String REFUSED = "google-refused";
    private static final String KEY_REJECTED = "key-rejected";
    private static final String NO_ONBOARDING = "No customer can be onboarded.";
    private static final String NO_ROTATION =
            "That is no failure: Google has announced their end. Do not count on rotation, and keep a mirror.";

    private final EnterpriseApi api;
    private final TrialSteps steps;
    private final TrialReport report;
    private final String id;

    GoogleTrial(EnterpriseApi api, TrialSteps steps, TrialReport report, String id) {
        this.api = api;
        this.steps = steps;
        this.report = report;
        this.id = id;
    }

    void run() throws InterruptedException {
        ServiceReply parked = parkKey();
        if (isAtRest(parked, "KEY_VERIFIED")) {
            String account = parked.text("/serviceAccount/email");
            tryUnsetAccount(account);
            if (bind()) {
                tryBoundAccount(account);
                tryKeyMethods(parked.text("/serviceAccount/secretVersion"));
            }
        }
        offboard();
    }

    private ServiceReply parkKey() throws InterruptedException {
        steps.begin("Minting a key, and waiting until it is valid");
        ServiceReply parked = steps.sendAndAwait(id, () -> api.parkKey(id));
        if (isAtRest(parked, "KEY_VERIFIED")) {
            report.confirmed(
                    "A new key was valid after %s.".formatted(steps.elapsed()),
                    "Keep emm.work.key-patience well above that.");
        } else if (parked.hasProblem("key-not-ready") || parked.hasProblem(KEY_REJECTED)) {
            report.refuted(
                    "A new key was not valid after %s (%s).".formatted(steps.elapsed(), parked.problemText("detail")),
                    "Onboarding cannot finish. If keys are only slow, raise emm.work.key-patience and --patience.");
        } else {
            report.refuted("Google gave no usable key (%s).".formatted(refusalIn(parked)), NO_ONBOARDING);
        }
        return parked;
    }

    private void tryUnsetAccount(String account) throws InterruptedException {
        steps.begin("Trying the account before it is set");
        ServiceReply tried =
                steps.repeatWhile(reply -> reply.isProblem(KEY_REJECTED), () -> api.validateAdoption(id, account));
        if (tried.isSuccess()) {
            report.refuted(
                    "An account that is not set is authorized.",
                    "No key is lost, but BOUND may be wrong after alreadyBound, recover or a lost reply to setAccount.");
        } else {
            report.confirmed(
                    "An account that is not set is not authorized (%s).".formatted(refusalIn(tried)),
                    "The service cannot mistake a parked key for a bound one.");
        }
    }

    private boolean bind() throws InterruptedException {
        steps.begin("Binding the account, and getting an access token");
        ServiceReply bound = steps.sendAndAwait(id, () -> api.bind(id));
        if (!isAtRest(bound, "BOUND")) {
            report.refuted("Google refused to set the account (%s).".formatted(refusalIn(bound)), NO_ONBOARDING);
            return false;
        }
        requireSuccess(steps.repeatWhile(reply -> reply.isProblem(KEY_REJECTED), () -> api.accessToken(id)));
        report.confirmed("The account was set, and its key won an access token.", "Onboarding works.");
        return true;
    }

    /** A lag in binding gives the same refusal as an account that is never authorized, so only waiting tells. */
    private void tryBoundAccount(String account) throws InterruptedException {
        steps.begin("Waiting until the bound account is authorized");
        ServiceReply tried = steps.repeatWhile(
                reply -> reply.isProblem(REFUSED) || reply.isProblem(KEY_REJECTED),
                () -> api.validateAdoption(id, account));
        if (tried.isSuccess()) {
            report.confirmed(
                    "The bound account was authorized after %s.".formatted(steps.elapsed()),
                    "Imports, adoption, recover and health checks can recognise a bound key.");
        } else {
            report.refuted(
                    "The bound account was not authorized after %s (%s).".formatted(steps.elapsed(), refusalIn(tried)),
                    "No key is lost, but alreadyBound imports, adoption and recover find no key, a lost reply to"
                            + " setAccount may block, and health checks may be unable to tell.");
        }
    }

    private void tryKeyMethods(String firstVersion) throws InterruptedException {
        steps.begin("Listing the account's keys, and rotating");
        ServiceReply keys = steps.send(() -> api.listKeys(id));
        if (!keys.isSuccess()) {
            report.observed("The key methods are closed (%s).".formatted(refusalIn(keys)), NO_ROTATION);
            return;
        }
        ServiceReply rotated = steps.sendAndAwait(id, () -> api.rotateImmediately(id));
        if (!isAtRest(rotated, "BOUND")) {
            report.observed(
                    "The key methods list keys, but refuse a rotation (%s).".formatted(refusalIn(rotated)),
                    NO_ROTATION);
        } else if (rotated.text("/serviceAccount/secretVersion").equals(firstVersion)) {
            report.observed("The key methods list keys, but the rotation was given up.", NO_ROTATION);
        } else {
            report.observed(
                    "The key methods answer, and a rotation took %s.".formatted(steps.elapsed()),
                    "Keys can be rotated for as long as Google keeps those methods open.");
        }
    }

    private void offboard() throws InterruptedException {
        steps.beginLast("Offboarding");
        ServiceReply ended = steps.sendAndAwait(id, () -> api.offboard(id));
        if (isAtRest(ended, "UNENROLLED")) {
            report.confirmed(
                    "The enterprise was unenrolled after %s.".formatted(steps.elapsed()), "Offboarding works.");
        } else {
            report.refuted(
                    "Google did not end the enterprise (%s).".formatted(refusalIn(ended)),
                    "Offboarding needs force=true, and the customer's admin must unenrol.");
        }
    }

    private static boolean isAtRest(ServiceReply enterprise, String state) {
        return enterprise.isSuccess()
                && enterprise.text("/state").equals(state)
                && !enterprise.body().has("work");
    }

    /** Google's codes for its refusal. Any other failure ends the trial, because it says nothing about Google. */
    private static String refusalIn(ServiceReply reply) {
        if (!reply.hasProblem(REFUSED)) {
            throw unexpected(reply);
        }
        String codes = (reply.problemText("googleStatus") + " " + reply.problemText("googleReason")).strip();
        return codes.isEmpty() ? "no code" : codes;
    }
}
