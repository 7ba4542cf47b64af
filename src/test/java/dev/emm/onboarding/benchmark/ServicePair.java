package dev.emm.onboarding.benchmark;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * This build and the release, each in a process and a database of its own. Several rows use one pair in turn, so that
 * one row's load is the next one's warm-up.
 */
record ServicePair(Service current, Service released) implements AutoCloseable {

    static ServicePair start(Bench bench) throws IOException {
        Map<String, String> settings = new HashMap<>(Bench.NO_QUOTA);
        // On a slow machine the first slow keys would otherwise be given up before the last are minted.
        settings.put("emm.work.key-patience", "2h");
        return new ServicePair(bench.start(settings), bench.startReleased(bench.newDatabase(), settings));
    }

    /** Onboards until each has done so many in its life. */
    void warmUp(int onboardings) {
        current.warmUp(onboardings);
        released.warmUp(onboardings);
    }

    @Override
    public void close() {
        current.close();
        released.close();
    }
}
