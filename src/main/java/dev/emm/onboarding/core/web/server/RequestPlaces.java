package dev.emm.onboarding.core.web.server;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the requests in flight, and with them the memory, so that no caller can crowd out the others.
 *
 * <p>A request waits in a lobby until its caller is known. A full lobby turns away its oldest request, not the new one:
 * a token exchange authenticates by its body, and one that sends it is through in a moment. Then the request needs a
 * place. A reserve of a quarter more places is open only to callers that hold less than a quarter themselves.
 */
final class RequestPlaces<R> {

    private final Set<R> lobby = new LinkedHashSet<>();
    private final Map<R, String> seated = new HashMap<>();
    private final Map<String, Integer> heldByCaller = new HashMap<>();
    private final int places;
    private final int quarter;

    RequestPlaces(int places) {
        this.places = places;
        this.quarter = Math.max(1, places / 4);
    }

    /** Lets the request into the lobby, and gives the one that must leave for it, if any. */
    synchronized @Nullable R enter(R request) {
        lobby.add(request);
        if (lobby.size() <= places) {
            return null;
        }
        R oldest = lobby.iterator().next();
        lobby.remove(oldest);
        return oldest;
    }

    /** Moves the request from the lobby to a place, if it is still there and a place is free. */
    synchronized boolean seat(R request, String caller) {
        int open = heldByCaller.getOrDefault(caller, 0) < quarter ? places + quarter : places;
        if (seated.size() >= open || !lobby.remove(request)) {
            return false;
        }
        seated.put(request, caller);
        heldByCaller.merge(caller, 1, Integer::sum);
        return true;
    }

    synchronized void leave(R request) {
        String caller = seated.remove(request);
        if (caller == null) {
            lobby.remove(request);
        } else {
            heldByCaller.computeIfPresent(caller, (same, held) -> held == 1 ? null : held - 1);
        }
    }
}
