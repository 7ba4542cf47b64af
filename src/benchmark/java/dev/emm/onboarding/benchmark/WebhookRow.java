package dev.emm.onboarding.benchmark;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.webhooks.WebhookReceiver;
import dev.emm.onboarding.webhooks.WebhookReceiver.Request;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** How one endpoint that takes 100 ms to answer is served: under a steady stream of onboardings, and from a backlog. */
final class WebhookRow {

    /** An onboarding has six events, so this makes a little over 100 of them a second. */
    private static final int ONBOARDINGS_A_SECOND = 18;

    private static final int LATENCY_MILLIS = 100;
    private static final int OPEN_REQUESTS = 32;

    private record Deliveries(List<Request> steady, List<Request> backlog) {}

    private WebhookRow() {}

    static void run(Bench bench) {
        Both<Deliveries> runs = bench.sides().map(WebhookRow::deliver);
        Both<List<Request>> taken = runs.map(Deliveries::steady);
        bench.result(
                "events a second that are pushed to one endpoint with 100 ms of latency",
                taken,
                WebhookRow::rate,
                Target.atLeast(100));
        bench.result("the longest that one of them takes to arrive", taken, WebhookRow::delay, Target.atMost(5));
        bench.result(
                "a backlog's rate of delivery, over what 32 open requests allow",
                runs.map(Deliveries::backlog),
                WebhookRow::utilization,
                Target.atLeast(0.8));
    }

    private static Deliveries deliver(Bench bench) {
        try (var receiver = new WebhookReceiver();
                Service service = bench.start(settings(receiver))) {
            receiver.answers(
                    () -> new CompletableFuture<Integer>().completeOnTimeout(204, LATENCY_MILLIS, MILLISECONDS));
            service.bound(bench.scaled(500));
            awaitDelivery(service, receiver);
            List<String> ids = bench.google()
                    .newEnterprises(bench.scaled(30) * ONBOARDINGS_A_SECOND, Duration.ZERO, Duration.ZERO);
            int before = receiver.taken().size();

            List<Request> taken = bench.measure(service, () -> {
                onboardSteadily(service, ids);
                awaitDelivery(service, receiver);
                return receiver.taken().stream().skip(before).toList();
            });

            List<Request> backlog = deliverBacklog(bench, service, receiver);
            check(bench, service, receiver);
            bench.checkPromises(service);
            return new Deliveries(taken, backlog);
        }
    }

    private static List<Request> deliverBacklog(Bench bench, Service service, WebhookReceiver receiver) {
        int before = receiver.taken().size();
        service.database().sql("UPDATE webhook_endpoint SET paused_until = now() + interval '1 hour'");
        service.bound(bench.scaled(1_000));
        service.database().sql("UPDATE webhook_endpoint SET paused_until = NULL");
        awaitDelivery(service, receiver);
        return receiver.taken().stream().skip(before).toList();
    }

    private static Map<String, String> settings(WebhookReceiver receiver) {
        Map<String, String> settings = new HashMap<>(Bench.NO_QUOTA);
        settings.put("emm.webhooks.console.url", receiver.url());
        settings.put("emm.webhooks.console.secrets", receiver.secret());
        return settings;
    }

    private static void onboardSteadily(Service service, List<String> ids) {
        Flux.interval(Duration.ofSeconds(1))
                .take(ids.size() / ONBOARDINGS_A_SECOND, false)
                .onBackpressureBuffer()
                .publishOn(Schedulers.boundedElastic())
                .map(second -> second.intValue() * ONBOARDINGS_A_SECOND)
                .map(from -> ids.subList(from, from + ONBOARDINGS_A_SECOND))
                .doOnNext(service.caller()::record)
                .doOnNext(batch -> service.caller().startOnboarding(batch, ONBOARDINGS_A_SECOND))
                .then()
                .block();
        service.awaitRest();
    }

    private static void awaitDelivery(Service service, WebhookReceiver receiver) {
        long written = (Long) service.database().value("SELECT count(*) FROM event");
        Tool.within(Duration.ofMinutes(5), () -> {
            List<Request> taken = receiver.taken();
            // The count comes first, so that this poll takes little of the processor from the deliveries.
            return taken.size() >= written
                    && taken.stream().map(Request::id).distinct().count() >= written;
        });
    }

    private static Figure rate(List<Request> taken) {
        List<Instant> written =
                taken.stream().map(WebhookRow::writtenAt).sorted().toList();
        Duration span = Duration.between(written.get(0), written.get(written.size() - 1));
        return Figure.of("%.0f", taken.size() * 1000.0 / span.toMillis());
    }

    /** The rate from the first request to the last answer, over that of 32 requests that are always open. */
    private static Figure utilization(List<Request> backlog) {
        LongSummaryStatistics arrivals =
                backlog.stream().mapToLong(it -> it.arrivedAt().toEpochMilli()).summaryStatistics();
        double span = arrivals.getMax() - arrivals.getMin() + LATENCY_MILLIS;
        return Figure.of("%.2f", backlog.size() * LATENCY_MILLIS / span / OPEN_REQUESTS);
    }

    private static Figure delay(List<Request> taken) {
        var delays = new Sample(
                taken.stream()
                        .map(it -> (double)
                                Duration.between(writtenAt(it), it.arrivedAt()).toMillis())
                        .toList(),
                Duration.ZERO);
        return Figure.of("%.1f s (%.1f s in the median)", delays.percentile(100) / 1000, delays.median() / 1000);
    }

    /** Each enterprise's events must all have arrived, verified, and in the order of its history. */
    private static void check(Bench bench, Service service, WebhookReceiver receiver) {
        Map<String, List<Long>> arrived = receiver.taken().stream()
                .sorted(Comparator.comparing(Request::arrivedAt))
                .collect(groupingBy(
                        Request::enterpriseId,
                        mapping(it -> it.json().at("/data/id").asLong(), toList())));
        Map<Object, List<Object>> written =
                service.database().sql("SELECT id, enterprise_id FROM event ORDER BY id").stream()
                        .collect(groupingBy(row -> row.get("enterprise_id"), mapping(row -> row.get("id"), toList())));
        bench.report()
                .fail(written.keySet().stream()
                        .map(String::valueOf)
                        .filter(id -> !arrived.getOrDefault(id, List.of()).stream()
                                .distinct()
                                .toList()
                                .equals(written.get(id)))
                        .map(id -> "events missing or out of order: " + id)
                        .toList());
        bench.report()
                .fail(receiver.unverified().stream()
                        .map(it -> "not verified: " + it.id())
                        .toList());
    }

    private static Instant writtenAt(Request request) {
        return Instant.parse(request.json().get("timestamp").asString());
    }
}
