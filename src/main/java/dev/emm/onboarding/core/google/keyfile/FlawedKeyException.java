package dev.emm.onboarding.core.google.keyfile;

/** Ends one way through the layers. Another may still find the key. */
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
