package dev.emm.onboarding.soak;

import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** Two places, each with a process of the service in it. */
final class Replicas {

    static final int COUNT = 2;

    private final AtomicReferenceArray<ReplicaProcess> processes = new AtomicReferenceArray<>(COUNT);
    private final ProductionJar jar;
    private final Map<String, String> settings;
    private final String token;
    private final Path folder;

    Replicas(ProductionJar jar, Map<String, String> settings, String token, Path folder) {
        this.jar = jar;
        this.settings = settings;
        this.token = token;
        this.folder = folder;
        for (int place = 0; place < COUNT; place++) {
            start(place);
        }
    }

    /** Puts a new process in the place, once it is ready. */
    void start(int place) {
        processes.set(
                place,
                jar.start(settings, folder.resolve("replica-" + place + ".log")).awaitReady());
    }

    /** The process in the place. One that ended with nobody's help is a failure of the run. */
    ReplicaProcess living(int place) {
        ReplicaProcess replica = processes.get(place);
        if (!replica.process().isAlive()) {
            throw new IllegalStateException("Replica " + place + " ended by itself. Its log is in " + folder);
        }
        return replica;
    }

    /** The API in that place, whether or not anything listens there now. */
    Api api(int place) {
        return processes.get(place % COUNT).api(token).unchecked();
    }
}
