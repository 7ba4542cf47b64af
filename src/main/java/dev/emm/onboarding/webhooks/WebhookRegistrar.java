package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Keeps the database's list of endpoints in step with the settings. Replicas disagree about the settings during a
 * rollout, and a rollout can be undone. So an endpoint is forgotten only when no replica has had it for a week.
 */
@Component
class WebhookRegistrar implements SmartInitializingSingleton, PeriodicTask {

    private static final Logger log = LoggerFactory.getLogger(WebhookRegistrar.class);
    private static final Duration FORGET_AFTER = Duration.ofDays(7);

    private final WebhookSettings settings;
    private final EndpointRepository endpoints;
    private final WorkSettings work;

    WebhookRegistrar(WebhookSettings settings, EndpointRepository endpoints, WorkSettings work) {
        this.settings = settings;
        this.endpoints = endpoints;
        this.work = work;
    }

    /** Runs after the migrations and before the server starts, so a new endpoint misses none of this replica's events. */
    @Override
    public void afterSingletonsInstantiated() {
        registerAll().retryWhen(ProblemException.retryIfUnavailable(5)).block();
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(60);
    }

    @Override
    public Mono<Boolean> run() {
        return registerAll()
                .then(endpoints.forgetUnseenFor(FORGET_AFTER))
                .flatMapIterable(names -> names)
                .doOnNext(name -> log.warn(
                        "No replica has had the webhook endpoint {} for a week. Its queues are deleted.", name))
                .then(Mono.just(false));
    }

    private Mono<Void> registerAll() {
        return Flux.fromIterable(settings.endpoints())
                .concatMap(endpoints::register)
                .then();
    }
}
