package dev.emm.onboarding.core.work;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Whether this replica may take requests and run its periodic tasks. It starts closed. Only one caller may move it. */
@Component
public class ServiceGate {

    private final Sinks.Many<Boolean> states = Sinks.many().replay().latestOrDefault(false);
    private volatile @Nullable String reason = "The service is starting. Try again shortly.";

    /** Empty while the gate is open. */
    public Optional<String> whyClosed() {
        return Optional.ofNullable(reason);
    }

    /** Returns whether it was closed. */
    public boolean open() {
        return moveTo(null);
    }

    /** Returns whether it was open, or closed for another reason. */
    public boolean close(String why) {
        return moveTo(why);
    }

    /** Whether it is open now, and then each change. */
    Flux<Boolean> states() {
        return states.asFlux().distinctUntilChanged();
    }

    private boolean moveTo(@Nullable String next) {
        boolean changed = !Objects.equals(reason, next);
        reason = next;
        states.emitNext(next == null, Sinks.EmitFailureHandler.FAIL_FAST);
        return changed;
    }
}
