package dev.emm.onboarding.sandbox.google.calls;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Holds one call until it is released, so that a test decides what happens meanwhile. Closing it releases it. */
public final class Breakpoint implements AutoCloseable {

    enum Position {
        BEFORE_ACT,
        AFTER_ACT
    }

    private static final int PATIENCE_SECONDS = 30;

    private final Position position;
    private final Method method;
    private final @Nullable String subject;
    private final CountDownLatch arrival = new CountDownLatch(1);
    private final CompletableFuture<Void> release = new CompletableFuture<>();

    Breakpoint(Position position, Method method, @Nullable String subject) {
        this.position = position;
        this.method = method;
        this.subject = subject;
    }

    public boolean hasArrived() {
        return arrival.getCount() == 0;
    }

    /** Blocks until a call is held here, and fails if none comes in half a minute. */
    public void awaitArrival() {
        try {
            if (!arrival.await(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
                throw new IllegalStateException("No " + method + " arrived in " + PATIENCE_SECONDS + " s");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("Interrupted while waiting for " + method, e);
        }
    }

    public void release() {
        release.complete(null);
    }

    @Override
    public void close() {
        release();
    }

    boolean isSpent() {
        return hasArrived() || release.isDone();
    }

    boolean awaits(Position reached, RecordedCall call) {
        return reached == position && call.method() == method && (subject == null || call.concerns(subject));
    }

    CompletableFuture<Void> hold() {
        arrival.countDown();
        return release;
    }
}
