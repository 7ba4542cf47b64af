package dev.emm.onboarding.core.problem;

/** Stops the start. The message names the setting, and is all that the operator is shown. */
public final class InvalidSettingException extends RuntimeException {

    public InvalidSettingException(String message) {
        super(message);
    }
}
