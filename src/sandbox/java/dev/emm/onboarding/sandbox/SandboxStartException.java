package dev.emm.onboarding.sandbox;

/** A reason not to start that the user can fix, and that is told in one line with no stack trace. */
final class SandboxStartException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    SandboxStartException(String message) {
        super(message);
    }
}
