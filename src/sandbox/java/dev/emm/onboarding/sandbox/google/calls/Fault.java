package dev.emm.onboarding.sandbox.google.calls;

import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Something that goes wrong with calls, for {@link FaultInjector#inject}. It hits once unless told otherwise:
 *
 * <pre>{@code Fault.of(LOSE_REPLY, SET_ACCOUNT).forEnterprise(id).times(2)}</pre>
 *
 * @param subject the only one whose calls are hit, as {@link RecordedCall#concerns} understands it
 * @param skip how many matching calls pass first
 * @param delay how late {@link Kind#ACT_LATE} acts, or the {@code Retry-After} of {@link Kind#THROTTLE}
 * @param status the HTTP status of a {@link Kind#PROXY_PAGE}
 * @param error what {@link Kind#REFUSE}, {@link Kind#LOSE_REPLY} or {@link Kind#ACT_LATE} answers in place of its usual reply
 * @param acts false for a {@link Kind#PROXY_PAGE} that Google never sees
 */
public record Fault(
        Kind kind,
        Set<Method> methods,
        @Nullable String subject,
        int skip,
        int times,
        Duration delay,
        int status,
        @Nullable GoogleError error,
        boolean acts) {

    /** What goes wrong. Over gRPC each shows as the status that a client would get from the same trouble. */
    public enum Kind {
        /** A definite refusal, without acting: a 4xx, {@code PERMISSION_DENIED}, or a bad signature. */
        REFUSE,
        /** 503, without acting. */
        UNAVAILABLE,
        /** 429 with {@code Retry-After}, without acting. */
        THROTTLE,
        /** 401, without acting. */
        UNAUTHENTICATED,
        /** 403 because the API is off in the caller's project, without acting. */
        API_DISABLED,
        /** Resets the connection, without acting. */
        RESET,
        /** Acts, then resets the connection. */
        LOSE_REPLY,
        /** Acts, and never answers. */
        HANG,
        /** Resets the connection now, and acts after the delay. */
        ACT_LATE,
        /** Acts, then answers with a proxy's HTML page. */
        PROXY_PAGE,
        /** Acts, then sends half the reply. */
        HALF_BODY,
        /** The token endpoint denies that the account exists. */
        ACCOUNT_NOT_FOUND,
        /** The token endpoint finds the assertion's times unreasonable. */
        CLOCK_SKEW;

        public boolean appliesTo(Method method) {
            return method.api() == Method.Api.OAUTH || (this != ACCOUNT_NOT_FOUND && this != CLOCK_SKEW);
        }
    }

    public Fault {
        methods = Set.copyOf(methods);
        if (!methods.stream().allMatch(kind::appliesTo)) {
            throw new IllegalArgumentException(kind + " applies only to TOKEN and MASTER_TOKEN");
        }
        if (error != null && kind != Kind.REFUSE && kind != Kind.LOSE_REPLY && kind != Kind.ACT_LATE) {
            throw new IllegalArgumentException("error applies only to REFUSE, LOSE_REPLY and ACT_LATE");
        }
        if (!acts && kind != Kind.PROXY_PAGE) {
            throw new IllegalArgumentException("acts applies only to PROXY_PAGE");
        }
        if (times < 1) {
            throw new IllegalArgumentException("times must be 1 or more");
        }
        if (status < 200 || status > 599) {
            throw new IllegalArgumentException("status must be from 200 to 599");
        }
    }

    /** A fault of these methods, or with none given, of every method that it applies to. */
    public static Fault of(Kind kind, Method... methods) {
        List<Method> affected = methods.length > 0
                ? List.of(methods)
                : Arrays.stream(Method.values()).filter(kind::appliesTo).toList();
        return new Fault(kind, Set.copyOf(affected), null, 0, 1, Duration.ofSeconds(1), 502, null, true);
    }

    public Fault forEnterprise(@Nullable String subject) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    public Fault skipping(int skip) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    public Fault times(int times) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    public Fault untilCleared() {
        return times(Integer.MAX_VALUE);
    }

    public Fault withDelay(Duration delay) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    public Fault withStatus(int status) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    /** The kind still says whether Google acts: {@code Fault.of(LOSE_REPLY).answering(CANCELLED)} acts, then gives 499. */
    public Fault answering(@Nullable GoogleError error) {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, acts);
    }

    /** A proxy's page that takes the place of the call, so that Google does not act. */
    public Fault withoutActing() {
        return new Fault(kind, methods, subject, skip, times, delay, status, error, false);
    }

    boolean matches(RecordedCall call) {
        return methods.contains(call.method()) && (subject == null || call.concerns(subject));
    }
}
