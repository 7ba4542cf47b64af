package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.WorkTiming;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.http.HttpStatusCode;
import reactor.core.publisher.Mono;

/**
 * This replica's deliveries to one endpoint. A worker goes on to the next due event after a success, and ends after a
 * failure. So a healthy endpoint sets its own pace, and a dead one costs one round of attempts for each poll.
 */
final class DeliveryWorkers {

    static final int CONCURRENCY = 32;

    private final AtomicInteger busy = new AtomicInteger();
    private final WebhookEndpoint endpoint;
    private final WebhookSender sender;
    private final DeliveryLog log;
    private final DeliveryRepository deliveries;
    private final WorkTiming timing;
    private final BackgroundTasks background;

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
        return Mono.defer(() -> claim(CONCURRENCY - busy.get()))
                .doOnNext(claimed -> claimed.forEach(this::startWorker))
                .then();
    }

    private void startWorker(Delivery first) {
        busy.incrementAndGet();
        background.launch(
                Mono.just(first).expand(this::deliverAndClaimNext).then().doFinally(end -> busy.decrementAndGet()));
    }

    private Mono<Delivery> deliverAndClaimNext(Delivery delivery) {
        return attempt(delivery)
                .flatMap(delivered -> delivered
                        ? deliveries.complete(endpoint, delivery).then(Mono.defer(this::claimNext))
                        : deliveries
                                .postpone(endpoint, delivery, timing.backOff(delivery.attempt() - 1L))
                                .then(Mono.empty()));
    }

    private Mono<Boolean> attempt(Delivery delivery) {
        return sender.send(delivery)
                .doOnNext(status -> log.answered(delivery, status))
                .doOnError(error -> log.unanswered(delivery, error))
                .map(HttpStatusCode::is2xxSuccessful)
                .onErrorReturn(false);
    }

    private Mono<Delivery> claimNext() {
        return claim(1).flatMapIterable(claimed -> claimed).singleOrEmpty();
    }

    private Mono<List<Delivery>> claim(int most) {
        return most == 0 || background.isClosing() ? Mono.empty() : deliveries.claim(endpoint, most);
    }
}
