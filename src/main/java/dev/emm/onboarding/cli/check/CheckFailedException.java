package dev.emm.onboarding.cli.check;

/** Fails one part. The message is its line: the cause, and then the fix. */
final class CheckFailedException extends RuntimeException {

    CheckFailedException(String message) {
        super(message);
    }
}
