package dev.emm.onboarding.cli.client;

import static java.util.Objects.requireNonNull;

import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Sends requests, and returns only the service's own answers. Silence, or an answer that an ingress or a proxy gives in its
 * place, becomes an {@code unavailable} problem. A failure that every request would meet ends the command.
 */
final class ServiceClient {

    /** An address that has never answered is probably wrong, so it gets only a short wait. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(15);

    private final ServiceConnection connection;
    private final CallerToken token;
    private final String permissions;
    private final Duration patience;
    private final Consumer<String> notes;
    private final AtomicBoolean outageNoted = new AtomicBoolean();
    private volatile long giveUpAt;
    private volatile boolean hasAnswered;
    private volatile boolean forbidsCaching;

    ServiceClient(
            ServiceConnection connection,
            CallerToken token,
            String permissions,
            Duration patience,
            Consumer<String> notes) {
        this.connection = connection;
        this.token = token;
        this.permissions = permissions;
        this.patience = patience;
        this.notes = notes;
        this.giveUpAt = System.nanoTime() + Math.min(patience.toNanos(), FIRST_PATIENCE.toNanos());
    }

    HttpRequest.Builder request(String path) {
        return connection.request(path);
    }

    boolean hasAnswered() {
        return hasAnswered;
    }

    /** Whether this is a 204 with the {@code Cache-Control} header that the service's earlier answers had. */
    boolean isOwnNoContent(ServiceReply reply) {
        return reply.status() == 204 && (reply.forbidsCaching() || !forbidsCaching);
    }

    /** @param isOwnSuccess whether a reply is what the service answers to this request when all is well */
    ServiceReply send(HttpRequest.Builder request, Predicate<ServiceReply> isOwnSuccess) throws InterruptedException {
        String authorization = token.header();
        ServiceReply reply;
        try {
            reply = connection.send(
                    request.setHeader("Authorization", authorization).build());
        } catch (NoAnswerException e) {
            return unanswered(e, Optional.empty());
        }
        // A gateway may check the token before the service does.
        if (reply.status() == 401 && token.renewAfter(authorization)) {
            return send(request, isOwnSuccess);
        }
        boolean noRoute = reply.isProblem("not-found");
        if (noRoute || !(reply.isProblem() || isOwnSuccess.test(reply))) {
            return unanswered(notTheService(reply.status(), noRoute), reply.retryAfter());
        }
        if (reply.forbidsCaching()) {
            forbidsCaching = true;
        }
        giveUpAt = System.nanoTime() + patience.toNanos();
        hasAnswered = true;
        if (reply.isProblem("unauthenticated")) {
            throw tokenRefused(reply);
        }
        return reply;
    }

    // Its body could echo the key, so it is not shown.
    private NoAnswerException notTheService(int status, boolean isPermanent) {
        String advice = hasAnswered || status >= 500 || status == 401 || status == 403
                ? "Check the ingress or proxy in front of it."
                : "Check --url.";
        return new NoAnswerException(
                "%s answers HTTP %s, and that is not the service's own answer.".formatted(connection, status),
                advice,
                isPermanent);
    }

    /** Once the service has answered, every failure is waited for: an ingress that reloads may even show a wrong certificate. */
    private ServiceReply unanswered(NoAnswerException failure, Optional<Duration> retryAfter) {
        String cause = requireNonNull(failure.getMessage());
        if ((failure.isPermanent() && !hasAnswered) || System.nanoTime() - giveUpAt > 0) {
            throw new CommandException(cause);
        }
        if (!outageNoted.getAndSet(true)) {
            notes.accept("Waiting for the service. " + failure.finding());
        }
        return ServiceReply.unavailable(cause, retryAfter);
    }

    ServiceReply requirePermitted(ServiceReply reply) {
        if (reply.isProblem("forbidden")) {
            throw tokenRefused(reply);
        }
        return reply;
    }

    private CommandException tokenRefused(ServiceReply reply) {
        return new CommandException(
                "The token was refused. It needs the permissions %s. %s".formatted(permissions, reply.cause()));
    }
}
