package dev.emm.onboarding.sandbox.google.calls;

import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One call that reached the simulator, and what has become of it so far. */
public final class RecordedCall {

    /** What the caller got. */
    public enum Disposition {
        /** Nothing yet. */
        PENDING,
        /** A whole, successful reply. */
        ANSWERED,
        /** The error that Google's own rules give. */
        REFUSED,
        /** Whatever an injected fault gives. */
        FAULTED
    }

    private final Method method;
    private final @Nullable String enterpriseId;
    private final List<String> subjects;
    private final Instant arrivedAt = Instant.now();
    private volatile Disposition outcome = Disposition.PENDING;
    private volatile Fault.@Nullable Kind fault;
    private volatile boolean acted;

    public RecordedCall(Method method, @Nullable String enterpriseId, @Nullable String... aliases) {
        this.method = method;
        this.enterpriseId = enterpriseId;
        this.subjects = Stream.concat(Stream.ofNullable(enterpriseId), Arrays.stream(aliases))
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    }

    public Method method() {
        return method;
    }

    /** The enterprise in the path, or that of the token, the account, or the secret whose id ends in it. */
    public @Nullable String enterpriseId() {
        return enterpriseId;
    }

    /**
     * Whether the call is about this subject: an enterprise's id or, since that may not be known yet, the domain or token
     * of an enrolment or a list, or the admin's address or a token of a sign-up.
     */
    public boolean concerns(String subject) {
        return subjects.contains(subject);
    }

    public Instant arrivedAt() {
        return arrivedAt;
    }

    /** Whether Google carried it out, whatever the caller was told. */
    public boolean acted() {
        return acted;
    }

    public Disposition outcome() {
        return outcome;
    }

    public Optional<Fault.Kind> fault() {
        return Optional.ofNullable(fault);
    }

    @Override
    public String toString() {
        return "%s %s %s %s%s"
                .formatted(arrivedAt, method, enterpriseId, fault == null ? outcome : fault, acted ? ", acted" : "");
    }

    List<String> subjects() {
        return subjects;
    }

    public void markActed() {
        acted = true;
    }

    public void end(Disposition outcome) {
        this.outcome = outcome;
    }

    public void markFaulted(Fault.Kind kind) {
        fault = kind;
        outcome = Disposition.FAULTED;
    }
}
