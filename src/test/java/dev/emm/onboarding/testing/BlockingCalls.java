package dev.emm.onboarding.testing;

import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import reactor.blockhound.BlockHound;

/**
 * Fails a test class during which BlockHound saw a blocking call on an event loop. Calls are collected, not thrown,
 * because the service would take the error for an upstream's failure and recover from it.
 */
public final class BlockingCalls implements BeforeAllCallback, AfterAllCallback {

    private static final Queue<Throwable> SEEN = new ConcurrentLinkedQueue<>();

    @Override
    public void beforeAll(ExtensionContext context) {
        BlockHound.install(builder -> builder.blockingMethodCallback(method -> SEEN.add(new AssertionError(
                        method + " blocks " + Thread.currentThread().getName())))
                // The JVM reads classes and their resources on whichever thread needs them first.
                .allowBlockingCallsInside("java.lang.ClassLoader", "loadClass")
                .allowBlockingCallsInside("java.util.ResourceBundle", "getBundle")
                // The driver reads /dev/urandom on its event loop, for TLS and for a SCRAM login. That read never
                // waits.
                .allowBlockingCallsInside("io.r2dbc.postgresql.authentication.SASLAuthenticationHandler", "handle")
                .allowBlockingCallsInside("io.r2dbc.postgresql.client.ReactorNettyClient", "registerSslHandler")
                // So does the seeding of row ids, once.
                .allowBlockingCallsInside("dev.emm.onboarding.core.database.RowIds", "<clinit>")
                // These hold a lock for a few instructions, and can be caught waiting for each other.
                .allowBlockingCallsInside("java.util.concurrent.locks.ReentrantLock", "lock")
                .allowBlockingCallsInside("java.util.concurrent.locks.ReentrantLock", "lockInterruptibly")
                // A nanosecond's back-off after a lost compare-and-set.
                .allowBlockingCallsInside(
                        "io.github.resilience4j.ratelimiter.internal.AtomicRateLimiter", "compareAndSet"));
    }

    private static List<Throwable> drain() {
        return Stream.generate(SEEN::poll).takeWhile(Objects::nonNull).toList();
    }

    @Override
    public void afterAll(ExtensionContext context) {
        List<Throwable> calls = drain();
        if (!calls.isEmpty()) {
            var failure = new AssertionError(calls.size() + " blocking calls on event loops");
            calls.stream().limit(5).forEach(failure::addSuppressed);
            throw failure;
        }
    }
}
