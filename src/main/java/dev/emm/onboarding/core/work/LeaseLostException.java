package dev.emm.onboarding.core.work;

/** The lease ran out, or a request replaced the work. Whoever holds the next lease goes on. */
final class LeaseLostException extends RuntimeException {

    LeaseLostException() {
        super(null, null, false, false);
    }
}
