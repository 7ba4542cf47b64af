package dev.emm.onboarding.cli.client;

/** Ends the whole command. Its message is for the user, and holds no secret. */
public final class CommandException extends RuntimeException {

    public CommandException(String message) {
        super(message, null, false, false);
    }
}
