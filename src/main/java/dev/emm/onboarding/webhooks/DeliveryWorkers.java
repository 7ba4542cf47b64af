package dev.emm.onboarding.webhooks;

import static com.google.common.collect.Comparators.max;

import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.webhooks.DeliveryRepository.Due;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.dao.support.DataAccessUtils;
import reactor.core.publisher.Mono;

/**
 * This replica's deliveries to one endpoint. After a success, a worker goes on to the next due event. After a failure
 * it goes on only to first attempts, and only if the endpoint is up. A healthy endpoint thus gets events as fast as it
 * answers, and a dead one gets one round of attempts for each poll. Some workers are reserved for first attempts, so
 * that slow retries cannot delay new events.
 */
final class DeliveryWorkers {

    static final int CONCURRENCY = 32;

    private static final int KEPT_FOR_FIRST_ATTEMPTS = 8;

    private record Lane(Due takes, AtomicInteger idleWorkers) {}

    private final Lane general = new Lane(Due.ANY, new AtomicInteger(CONCURRENCY - KEPT_FOR_FIRST_ATTEMPTS));
    private final Lane firstAttempts = new Lane(Due.FIRST_ATTEMPTS, new AtomicInteger(KEPT_FOR_FIRST_ATTEMPTS));
    private final WebhookEndpoint endpoint;
    private final WebhookSender sender;
    private final DeliveryLog log;
    private final DeliveryRepository deliveries;
    private final WorkTiming timing;
    private final BackgroundTasks background;
    private volatile boolean deliveredSincePoll;

    DeliveryWorkers(
            WebhookEndpoint endpoint,
            WebhookSender sender,
            DeliveryLog log,
            DeliveryRepository deliveries,
            WorkTiming timing,
            BackgroundTasks background) {
        this.endpoint = endpoint;
        this.sender = sender;
        this.log = log;
        this.deliveries = deliveries;
        this.timing = timing;
        this.background = background;
    }

    /** Starts a worker for each due event, as far as there is room, and does not wait for them. */
    Mono<Void> fill() {
        return fill(general)
                .doFirst(() -> deliveredSincePoll = false)
                .filter(full -> full)
                .flatMap(full -> fill(firstAttempts))
                .then();
    }

    /** Tells whether the lane was filled, so that more may be due. */
    private Mono<Boolean> fill(Lane lane) {
        return Mono.fromSupplier(lane.idleWorkers()::get)
                .flatMap(idle -> claim(lane.takes(), idle)
                        .doOnNext(claimed -> claimed.forEach(first -> startWorker(lane, first)))
                        .map(claimed -> claimed.size() == idle));
    }

    private void startWorker(Lane lane, Delivery first) {
        lane.idleWorkers().decrementAndGet();
        background.launch(Mono.just(first)
                .expand(delivery -> deliverAndClaimNext(lane, delivery))
                .then()
                .doFinally(end -> lane.idleWorkers().incrementAndGet()));
    }

    private Mono<Delivery> deliverAndClaimNext(Lane lane, Delivery delivery) {
        return sender.send(delivery)
                .doOnNext(answer -> log.answered(delivery, answer))
                .doOnError(error -> log.unanswered(delivery, error))
                .onErrorReturn(WebhookResponse.NONE)
                .flatMap(answer -> answer.isSuccess() ? succeeded(lane, delivery) : failed(delivery, answer));
    }

    private Mono<Delivery> succeeded(Lane lane, Delivery delivery) {
        deliveredSincePoll = true;
        return deliveries
                .completeAndClaim(delivery, endpoint, lane.takes(), background.isClosing() ? 0 : 1)
                .mapNotNull(DataAccessUtils::singleResult);
    }

    private Mono<Delivery> failed(Delivery delivery, WebhookResponse answer) {
        Duration pause = max(timing.backOff(delivery.attempt() - 1L), answer.retryAfter());
        Mono<Void> postponed = deliveries.postpone(delivery, pause);
        if (answer.asksForPause()) {
            return deliveries
                    .pause(endpoint, answer.retryAfter())
                    .then(postponed)
                    .then(Mono.empty());
        }
        return postponed.then(answer.isRefusal() || deliveredSincePoll ? claimNext(Due.FIRST_ATTEMPTS) : Mono.empty());
    }

    private Mono<Delivery> claimNext(Due due) {
        return claim(due, 1).mapNotNull(DataAccessUtils::singleResult);
    }

    private Mono<List<Delivery>> claim(Due due, int most) {
        return Mono.defer(() ->
                most == 0 || background.isClosing() ? Mono.just(List.of()) : deliveries.claim(endpoint, due, most));
    }
}
