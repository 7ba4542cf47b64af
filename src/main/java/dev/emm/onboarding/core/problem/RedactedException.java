package dev.emm.onboarding.core.problem;

import org.jspecify.annotations.Nullable;

/** A stand-in for an unexpected exception: the same classes and stack frames, without messages, which quote input. */
public final class RedactedException extends RuntimeException {

    private static final int MAX_CAUSES = 8;

    private RedactedException(Throwable original, int depth) {
        super(original.getClass().getName(), causeOf(original, depth));
        setStackTrace(original.getStackTrace());
    }

    public static RedactedException copyOf(Throwable original) {
        return new RedactedException(original, 0);
    }

    private static @Nullable RedactedException causeOf(Throwable original, int depth) {
        Throwable cause = original.getCause();
        return cause == null || depth == MAX_CAUSES ? null : new RedactedException(cause, depth + 1);
    }
}
