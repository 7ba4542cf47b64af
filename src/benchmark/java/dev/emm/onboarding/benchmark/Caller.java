package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.tokens.ExchangeForm;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.netty.ByteBufMono;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;
import reactor.netty.resources.LoopResources;

/**
 * The load generator. It shares the machine with what it measures, so it is one event loop that keeps its connections
 * and parses no body. Any status but the expected one ends the run: a quick error must not pass for speed.
 */
final class Caller {

    private static final Duration LONGEST_BATCH = Duration.ofMinutes(15);
    private static final LoopResources LOOP = LoopResources.create("caller", 1, true);
    private static final Scheduler TIMER =
            Schedulers.fromExecutorService(LOOP.onClient(true).next());
    private static final HttpClient HTTP = HttpClient.create(ConnectionProvider.builder("caller")
                    .maxConnections(1_000)
                    .maxIdleTime(Duration.ofMinutes(1))
                    .build())
            .runOn(LOOP)
            .disableRetry(true);

    private final HttpClient http;

    Caller(String url, String token) {
        this(HTTP.baseUrl(url).headers(headers -> headers.set("Authorization", "Bearer " + token)));
    }

    private Caller(HttpClient http) {
        this.http = http;
    }

    /** Records enterprises that Google already has. */
    void record(List<String> ids) {
        send(HttpMethod.PUT, paths(ids, ""), 16, 201);
    }

    /** The main job, each request waiting until its enterprise is bound. */
    Sample onboard(List<String> ids, int atOnce) {
        return preferring("wait=60").send(HttpMethod.POST, paths(ids, "/service-account"), atOnce, 201);
    }

    /** The main job, each request only starting it. */
    void startOnboarding(List<String> ids, int atOnce) {
        preferring("respond-async").send(HttpMethod.POST, paths(ids, "/service-account"), atOnce, 202);
    }

    Sample enroll(List<String> bodies, int atOnce) {
        return time(bodies, atOnce, 201, body -> postJson("/enterprises", body));
    }

    /** Immediate rotations, each request waiting until the old key is deleted. */
    Sample rotate(List<String> ids, int atOnce) {
        Caller patient = preferring("wait=60");
        return time(
                paths(ids, "/service-account/keys"),
                atOnce,
                201,
                path -> patient.postJson(path, "{\"immediate\": true}"));
    }

    /** Token exchanges, which carry the caller's token in their forms. */
    Sample exchange(List<String> forms, int atOnce) {
        HttpClient anonymous =
                http.headers(headers -> headers.remove("Authorization").set("Content-Type", ExchangeForm.TYPE));
        return time(
                forms,
                atOnce,
                200,
                form -> anonymous.post().uri("/oauth/token").send(ByteBufMono.fromString(Mono.just(form))));
    }

    Sample tokens(List<String> ids) {
        return send(HttpMethod.POST, paths(ids, "/access-token"), Service.AT_ONCE, 200);
    }

    /** Asks for each enterprise's token, and tells how many were refused. */
    long refusalsOf(List<String> ids) {
        return Flux.fromIterable(ids)
                .flatMap(this::askForToken, Service.AT_ONCE)
                .filter(status -> status != 200)
                .count()
                .block(LONGEST_BATCH);
    }

    /** The statuses that servers get which each ask for their token at this pace, one request at a time. */
    Flux<Integer> keepAsking(List<String> ids, Duration period) {
        return Flux.range(0, ids.size())
                .flatMap(
                        number -> Flux.interval(period.multipliedBy(number).dividedBy(ids.size()), period, TIMER)
                                .onBackpressureDrop()
                                .flatMap(tick -> askForToken(ids.get(number)), 1),
                        ids.size());
    }

    private Mono<Integer> askForToken(String id) {
        return http.post()
                .uri("/enterprises/" + id + "/access-token")
                .responseSingle((response, body) ->
                        body.then(Mono.just(response.status().code())));
    }

    Sample send(HttpMethod method, List<String> paths, int atOnce, int status) {
        return time(paths, atOnce, status, path -> http.request(method).uri(path));
    }

    static List<String> paths(List<String> ids, String suffix) {
        return ids.stream().map(id -> "/enterprises/" + id + suffix).toList();
    }

    private HttpClient.ResponseReceiver<?> postJson(String path, String body) {
        return http.headers(headers -> headers.set("Content-Type", "application/json"))
                .post()
                .uri(path)
                .send(ByteBufMono.fromString(Mono.just(body)));
    }

    private Caller preferring(String preference) {
        return new Caller(http.headers(headers -> headers.set("Prefer", preference)));
    }

    private static Sample time(
            List<String> inputs, int atOnce, int status, Function<String, HttpClient.ResponseReceiver<?>> request) {
        long start = System.nanoTime();
        List<Double> millis = Flux.fromIterable(inputs)
                .flatMap(input -> Mono.defer(() -> timed(request.apply(input), status)), atOnce)
                .collectList()
                .block(LONGEST_BATCH);
        return new Sample(millis, Duration.ofNanos(System.nanoTime() - start));
    }

    private static Mono<Double> timed(HttpClient.ResponseReceiver<?> request, int status) {
        long start = System.nanoTime();
        return request.responseSingle((response, body) -> response.status().code() == status
                        ? body.then()
                        : body.asString()
                                .defaultIfEmpty("")
                                .flatMap(text -> Mono.<Void>error(new IllegalStateException("%s %s gave %s, not %s: %s"
                                        .formatted(
                                                response.method(), response.uri(), response.status(), status, text)))))
                .then(Mono.fromSupplier(() -> (System.nanoTime() - start) / 1e6));
    }
}
