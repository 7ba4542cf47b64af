package dev.emm.onboarding.core.web.server;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the requests in flight, and with them the memory, so that no caller can crowd out the others.
 *
 * <p>A request is pending until its caller has authenticated. When too many are pending, the oldest is evicted and not
 * the newest: a token exchange authenticates by its body, so only a client that withholds the body stays pending for
 * long. An authenticated request must then be admitted. A reserve of a quarter above the limit is open only to callers
 * that hold less than a quarter themselves.
 */
final class RequestLimiter<R> {

    private final Set<R> pending = new LinkedHashSet<>();
    private final Map<R, String> admitted = new HashMap<>();
    private final Map<String, Integer> heldByCaller = new HashMap<>();
    private final int limit;
    private final int reserve;

    RequestLimiter(int limit) {
        this.limit = limit;
        this.reserve = Math.max(1, limit / 4);
    }

    /** Adds a pending request, and gives the one that is evicted to make room for it, if any. */
    synchronized @Nullable R add(R request) {
        pending.add(request);
        if (pending.size() <= limit) {
            return null;
        }
        R oldest = pending.iterator().next();
        pending.remove(oldest);
        return oldest;
    }

    /** Admits the request, if it is still pending and the limit allows it. */
    synchronized boolean admit(R request, String caller) {
        int allowed = heldByCaller.getOrDefault(caller, 0) < reserve ? limit + reserve : limit;
        if (admitted.size() >= allowed || !pending.remove(request)) {
            return false;
        }
        admitted.put(request, caller);
        heldByCaller.merge(caller, 1, Integer::sum);
        return true;
    }

    synchronized void remove(R request) {
        String caller = admitted.remove(request);
        if (caller == null) {
            pending.remove(request);
        } else {
            heldByCaller.computeIfPresent(caller, (same, held) -> held == 1 ? null : held - 1);
        }
    }
}
