package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The routes that the command needs. Only the service's own answers come out of it: whatever an ingress or a proxy says
 * in its place, and silence, is an {@code unavailable} problem. What would be the same for every entry ends the run.
 */
final class ServiceClient {

    /** An address that has never answered is more likely wrong than restarting. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(15);

    private static final String IMPORT = "/service-account?alreadyBound=true";

    private final ServiceConnection connection;
    private final CallerToken token;
    private final Duration patience;
    private final Consumer<String> notes;
    private final AtomicBoolean outageNoted = new AtomicBoolean();
    private volatile long giveUpAt;
    private volatile boolean hasAnswered;
    private volatile boolean forbidsCaching;

    ServiceClient(ServiceConnection connection, CallerToken token, Duration patience, Consumer<String> notes) {
        this.connection = connection;
        this.token = token;
        this.patience = patience;
        this.notes = notes;
        this.giveUpAt = System.nanoTime() + Math.min(patience.toNanos(), FIRST_PATIENCE.toNanos());
    }

    /** The enterprise, once its work has ended or a few seconds have passed. */
    ServiceReply readAfterWork(String id) throws InterruptedException {
        return permitted(send(waiting(request(id, "")), reply -> reply.isEnterprise(id)));
    }

    ServiceReply read(String id) throws InterruptedException {
        return permitted(send(request(id, ""), reply -> reply.isEnterprise(id)));
    }

    /** May be {@code forbidden}: it needs a permission that the rest does not. */
    ServiceReply checkHealth(String id) throws InterruptedException {
        return send(
                waiting(request(id, "/health-check")).POST(HttpRequest.BodyPublishers.noBody()),
                reply -> reply.isEnterprise(id));
    }

    ServiceReply listKeys(String id) throws InterruptedException {
        return permitted(send(
                request(id, "/service-account/keys"),
                reply -> reply.isSuccess() && reply.body().has("keys")));
    }

    ServiceReply importKey(FleetEntry entry, byte[] key) throws InterruptedException {
        return permitted(send(
                waiting(put(entry.id(), "&adopt=false", entry.accountEmail(), key)),
                reply -> reply.isEnterprise(entry.id())));
    }

    ServiceReply validateKey(FleetEntry entry, byte[] key) throws InterruptedException {
        return validate(entry.id(), put(entry.id(), "&adopt=false&validateOnly=true", entry.accountEmail(), key));
    }

    /** Succeeds if a key of this account in the enterprise's secret reads the enterprise. */
    ServiceReply validateAdoption(String id, String account) throws InterruptedException {
        return validate(id, put(id, "&adopt=true&validateOnly=true", account, new byte[0]));
    }

    /** A 204 has no body to know the service by, so its headers are held against those of an answer that has one. */
    private ServiceReply validate(String id, HttpRequest.Builder request) throws InterruptedException {
        if (!hasAnswered) {
            ServiceReply first = send(request(id, ""), reply -> reply.isEnterprise(id));
            if (!hasAnswered) {
                return first;
            }
        }
        return permitted(send(request, reply -> reply.status() == 204 && (reply.forbidsCaching() || !forbidsCaching)));
    }

    private HttpRequest.Builder put(String id, String options, @Nullable String account, byte[] key) {
        String query = options + (account == null ? "" : "&accountEmail=" + URLEncoder.encode(account, UTF_8));
        return request(id, IMPORT + query)
                .header("Content-Type", "application/octet-stream")
                .PUT(HttpRequest.BodyPublishers.ofByteArray(key));
    }

    private HttpRequest.Builder request(String id, String rest) {
        return connection.request("/enterprises/" + id + rest);
    }

    private static HttpRequest.Builder waiting(HttpRequest.Builder request) {
        return request.header("Prefer", "wait=5");
    }

    /** @param isOwnSuccess whether a reply is what the service answers to this request when all is well */
    private ServiceReply send(HttpRequest.Builder request, Predicate<ServiceReply> isOwnSuccess)
            throws InterruptedException {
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
            return unanswered(foreign(reply.status(), noRoute), reply.retryAfter());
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
    private NoAnswerException foreign(int status, boolean needsAPerson) {
        String advice = hasAnswered || status >= 500 || status == 401 || status == 403
                ? "Check the ingress or proxy in front of it."
                : "Check --url.";
        return new NoAnswerException(
                "%s answers HTTP %s, and that is not the service's own answer.".formatted(connection, status),
                advice,
                needsAPerson);
    }

    /** Once the service has answered, even a wrong certificate may be no more than an ingress that reloads. */
    private ServiceReply unanswered(NoAnswerException failure, Optional<Duration> retryAfter) {
        String cause = requireNonNull(failure.getMessage());
        if ((failure.needsAPerson() && !hasAnswered) || System.nanoTime() - giveUpAt > 0) {
            throw new FleetException(cause);
        }
        if (!outageNoted.getAndSet(true)) {
            notes.accept("Waiting for the service. " + failure.finding());
        }
        return ServiceReply.unavailable(cause, retryAfter);
    }

    private static ServiceReply permitted(ServiceReply reply) {
        if (reply.isProblem("forbidden")) {
            throw tokenRefused(reply);
        }
        return reply;
    }

    private static FleetException tokenRefused(ServiceReply reply) {
        return new FleetException("The token was refused. It needs the permissions admin and read. " + reply.cause());
    }
}
