package dev.emm.onboarding.explorer;

import dev.emm.onboarding.testing.Response;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** A request that was sent, and its reply once that has come. */
record Exchange(Request request, Instant sentAt, Supplier<Response> sending, CompletableFuture<Reply> reply) {

    record Reply(Response response, Instant at) {}

    int status() {
        return reply.join().response().status();
    }

    Instant answeredAt() {
        return reply.join().at();
    }

    boolean is(Request.Kind kind) {
        return request.kind() == kind;
    }
}
