package dev.emm.onboarding.cli.fleet;

/** Ends the whole run, because no other entry would fare better. Its message is for the user, and holds no secret. */
final class FleetException extends RuntimeException {

    FleetException(String message) {
        super(message, null, false, false);
    }
}
