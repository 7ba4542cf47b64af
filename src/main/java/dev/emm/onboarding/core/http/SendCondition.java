package dev.emm.onboarding.core.http;

import java.util.function.BooleanSupplier;
import reactor.util.context.ContextView;

/**
 * What must still hold when a request is written. A caller puts it into the Reactor context. It is tested after every
 * wait, for a token or a connection, and a request that fails it ends in a {@link RequestNotSentException}.
 */
public record SendCondition(BooleanSupplier holds) {

    static boolean isMetIn(ContextView context) {
        return context.<SendCondition>getOrEmpty(SendCondition.class)
                .map(it -> it.holds.getAsBoolean())
                .orElse(true);
    }
}
