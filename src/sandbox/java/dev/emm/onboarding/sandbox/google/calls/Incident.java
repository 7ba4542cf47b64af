package dev.emm.onboarding.sandbox.google.calls;

import dev.emm.onboarding.sandbox.google.transport.Refusal;
import java.util.Arrays;

/** Google says no where it would say yes, in its ordinary words. Nothing in one reply tells that from the truth. */
public enum Incident {
    NONE,
    /** Play EMM answers 403 to every call. */
    PLAY_EMM_REFUSES,
    /** Play EMM answers 403 to {@code get} and {@code keys.list}. */
    READS_REFUSED,
    /** The token endpoint finds a bad signature on every enterprise's assertion. */
    BAD_SIGNATURES,
    /** The token endpoint finds no enterprise's account. */
    ACCOUNTS_NOT_FOUND;

    /** Throws the wrong answer, if this incident strikes the method. */
    public void strike(Method method) {
        boolean reads = method == Method.GET_ENTERPRISE || method == Method.LIST_KEYS;
        if ((this == PLAY_EMM_REFUSES && method.api() == Method.Api.PLAY_EMM) || (this == READS_REFUSED && reads)) {
            throw Refusal.Cause.FORBIDDEN.because("The caller does not have permission.");
        }
        if (this == BAD_SIGNATURES && method == Method.TOKEN) {
            throw Refusal.badSignature();
        }
        if (this == ACCOUNTS_NOT_FOUND && method == Method.TOKEN) {
            throw Refusal.accountNotFound();
        }
    }

    static Incident parse(String text) {
        return Arrays.stream(values())
                .filter(it -> it.name().equals(text))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("must be one of " + Arrays.toString(values())));
    }
}
