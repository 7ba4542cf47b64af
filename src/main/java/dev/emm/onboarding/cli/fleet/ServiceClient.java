package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import tools.jackson.databind.node.JsonNodeFactory;

/** The two routes that the command needs. An answer that would be the same for every entry ends the run. */
final class ServiceClient {

    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final String WAIT_FOR_WORK = "wait=5";

    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(10))
            .build();
    private final String url;
    private final CallerToken token;
    private final Duration patience;
    private volatile long giveUpAt = System.nanoTime();

    ServiceClient(URI url, CallerToken token, Duration patience) {
        this.url = url.toString().replaceFirst("/+$", "");
        this.token = token;
        this.patience = patience;
    }

    ServiceReply read(String id) throws InterruptedException {
        return send(request(id));
    }

    ServiceReply readAfterWork(String id) throws InterruptedException {
        return send(request(id).header("Prefer", WAIT_FOR_WORK));
    }

    ServiceReply importKey(FleetEntry entry, byte[] key, boolean validateOnly) throws InterruptedException {
        String account = entry.accountEmail();
        String query = "?alreadyBound=true&adopt=false"
                + (validateOnly ? "&validateOnly=true" : "")
                + (account == null ? "" : "&accountEmail=" + URLEncoder.encode(account, UTF_8));
        return send(request(entry.id() + "/service-account" + query)
                .header("Prefer", WAIT_FOR_WORK)
                .header("Content-Type", "application/octet-stream")
                .PUT(HttpRequest.BodyPublishers.ofByteArray(key)));
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create(url + "/enterprises/" + path)).timeout(TIMEOUT);
    }

    private ServiceReply send(HttpRequest.Builder request) throws InterruptedException {
        String authorization = token.header();
        ServiceReply reply;
        try {
            reply = ServiceReply.of(http.send(
                    request.setHeader("Authorization", authorization).build(),
                    HttpResponse.BodyHandlers.ofByteArray()));
        } catch (IOException e) {
            return unanswered(e);
        }
        giveUpAt = System.nanoTime() + patience.toNanos();
        if (reply.status() == 401 && token.renewAfter(authorization)) {
            return send(request);
        }
        if (reply.status() == 401 || reply.status() == 403) {
            throw new FleetException(
                    "The token was refused. It needs the permissions admin and read. " + reply.cause());
        }
        if (reply.status() / 100 == 3 || (reply.status() == 404 && !reply.isProblem("enterprise-not-found"))) {
            throw new FleetException(
                    "%s is not the service's address: it answers HTTP %s. Check --url.".formatted(url, reply.status()));
        }
        return reply;
    }

    // A service that has answered before may be restarting. One that never has is at another address.
    private ServiceReply unanswered(IOException failure) {
        String cause =
                "%s does not answer (%s).".formatted(url, failure.getClass().getSimpleName());
        if (System.nanoTime() - giveUpAt > 0) {
            throw new FleetException(cause);
        }
        var problem = JsonNodeFactory.instance
                .objectNode()
                .put("type", "urn:emm-onboarding:unavailable")
                .put("detail", cause);
        return new ServiceReply(503, problem, Optional.empty());
    }
}
