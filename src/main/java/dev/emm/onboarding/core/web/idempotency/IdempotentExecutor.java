package dev.emm.onboarding.core.web.idempotency;

import static com.google.common.collect.Comparators.max;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.idempotency.IdempotencyKeyRepository.KeyedRequest;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.Heartbeat;
import dev.emm.onboarding.core.work.Polling;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Runs a request that changes something: to its end even if the caller hangs up, and once for each
 * {@code Idempotency-Key}. A repeat gets the first outcome, with the resource as it stands now. An {@code unavailable}
 * problem is not stored, so the caller may try again with the same key.
 */
@Component
public class IdempotentExecutor {

    private static final Duration WAIT_FOR_FIRST = Duration.ofSeconds(10);

    private static final Problem REUSED = ProblemType.IDEMPOTENCY_KEY_REUSED.because(
            "This Idempotency-Key came with another request before. Use a new key for each new request.");
    private static final Problem STILL_RUNNING = ProblemType.WORK_IN_PROGRESS.because(
            "The first request with this Idempotency-Key has not ended. Send it again shortly.");

    private final IdempotencyKeyRepository keys;
    private final BackgroundTasks background;
    private final WorkSettings settings;

    IdempotentExecutor(IdempotencyKeyRepository keys, BackgroundTasks background, WorkSettings settings) {
        this.keys = keys;
        this.background = background;
        this.settings = settings;
    }

    /**
     * Runs the action, or replays its outcome.
     *
     * @param request what, with the route, tells a repeat from another request
     * @param reload reads the resource by its id, for a repeat
     */
    public <T> Mono<RequestResult<T>> once(
            RequestContext context,
            Object request,
            Function<Origin, Mono<RequestResult<T>>> action,
            Function<String, Mono<T>> reload) {
        KeyedRequest key = keyOf(context, request);
        if (key == null) {
            return background.detach(Mono.defer(() -> action.apply(context.origin())));
        }
        Mono<RequestResult<T>> answer =
                background.detach(asFirst(key, context.origin(), action)).switchIfEmpty(asRepeat(key, reload));
        return Polling.forUpTo(max(context.waitForWork(), WAIT_FOR_FIRST), answer)
                .switchIfEmpty(STILL_RUNNING.toError());
    }

    /** Stores the outcome of the work that a request waited for, since the enterprise's row holds only its latest work. */
    public <T> Mono<RequestResult<T>> conclude(RequestContext context, Object request, Mono<RequestResult<T>> verdict) {
        KeyedRequest key = keyOf(context, request);
        return key == null ? verdict : storingOutcome(key, verdict);
    }

    private <T> Mono<RequestResult<T>> asFirst(
            KeyedRequest key, Origin origin, Function<Origin, Mono<RequestResult<T>>> action) {
        UUID claim = origin.requestId();
        return keys.claim(key, claim).flatMap(firstId -> {
            Mono<RequestResult<T>> run =
                    Mono.defer(() -> action.apply(new Origin(firstId, origin.actor(), origin.trace())));
            return storingOutcome(
                            key, Heartbeat.during(run, settings.lease(), keys.renew(key, claim, settings.lease())))
                    .onErrorResume(error -> keys.renew(key, claim, Duration.ZERO)
                            .onErrorComplete()
                            .then(Mono.error(error)));
        });
    }

    private <T> Mono<RequestResult<T>> asRepeat(KeyedRequest key, Function<String, Mono<T>> reload) {
        return keys.find(key)
                .flatMap(first -> first.fingerprint().equals(key.fingerprint())
                        ? Mono.justOrEmpty(first.result())
                        : REUSED.<StoredResult>toError())
                .flatMap(result -> result.replay(reload));
    }

    // The action has taken effect, so the caller gets its outcome even if the database cannot store it.
    private <T> Mono<RequestResult<T>> storingOutcome(KeyedRequest key, Mono<RequestResult<T>> outcome) {
        return outcome.delayUntil(
                        reply -> keys.store(key, StoredResult.of(reply)).onErrorComplete())
                .onErrorResume(
                        ProblemException.class,
                        error -> ProblemException.isUnavailable(error)
                                ? Mono.error(error)
                                : keys.store(key, StoredResult.of(error.problem()))
                                        .onErrorComplete()
                                        .then(Mono.error(error)));
    }

    private static @Nullable KeyedRequest keyOf(RequestContext context, Object request) {
        String value = context.idempotencyKey();
        if (value == null) {
            return null;
        }
        String fingerprint = Hashing.sha256()
                .hashString(context.route() + StoredJson.write(request), UTF_8)
                .toString();
        return new KeyedRequest(context.origin().actor(), value, fingerprint);
    }
}
