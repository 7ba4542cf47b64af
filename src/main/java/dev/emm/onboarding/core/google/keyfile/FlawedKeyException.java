package dev.emm.onboarding.core.google.keyfile;

/** Thrown when one layer holds a flawed key. The search goes on with the other layers. */
final class FlawedKeyException extends RuntimeException {

    private final Flaw flaw;

    FlawedKeyException(Flaw flaw) {
        super(flaw.name(), null, false, false);
        this.flaw = flaw;
    }

    Flaw flaw() {
        return flaw;
    }
}
