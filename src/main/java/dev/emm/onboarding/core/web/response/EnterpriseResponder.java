package dev.emm.onboarding.core.web.response;

import static com.google.common.collect.Comparators.min;
import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.enterprise.WorkOutcome;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.errors.RetryAfter;
import dev.emm.onboarding.core.web.idempotency.IdempotentExecutor;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.work.WorkOutcomeRepository;
import dev.emm.onboarding.core.work.WorkWatcher;
import java.time.Duration;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Answers the routes whose result is an enterprise. */
@Component
public class EnterpriseResponder {

    private static final Duration LONGEST_RETRY_AFTER = Duration.ofMinutes(1);

    private final IdempotentExecutor idempotency;
    private final EnterpriseRepository enterprises;
    private final WorkOutcomeRepository outcomes;
    private final WorkWatcher watcher;
    private final @Nullable String mirror;

    EnterpriseResponder(
            IdempotentExecutor idempotency,
            EnterpriseRepository enterprises,
            WorkOutcomeRepository outcomes,
            WorkWatcher watcher,
            SecretsSettings secrets) {
        this.mirror = secrets.mirrorProject();
        this.outcomes = outcomes;
        this.idempotency = idempotency;
        this.enterprises = enterprises;
        this.watcher = watcher;
    }

    public EnterpriseJson json(Enterprise enterprise) {
        return EnterpriseJson.of(enterprise, mirror);
    }

    /** For a request that is over when its action is. */
    public Mono<ResponseEntity<EnterpriseJson>> after(
            RequestContext context, Object request, Function<Origin, Mono<RequestResult<Enterprise>>> action) {
        return idempotency.once(context, request, action, this::reload).map(reply -> render(context, reply));
    }

    /**
     * For a request that starts or joins work: waits for that, then answers with the given status, the work's problem,
     * or 202. If there was nothing to do, the answer is 200.
     *
     * @param goal what the request asks for. It joins no work toward anything else.
     */
    public Mono<ResponseEntity<EnterpriseJson>> afterWork(
            RequestContext context,
            Object request,
            EnterpriseId id,
            Goal goal,
            HttpStatus success,
            Function<Origin, Mono<Enterprise>> submission) {
        Function<Origin, Mono<RequestResult<Enterprise>>> action = origin -> replacedWork(context, origin)
                .flatMap(earlier -> enterprises.get(id).map(now -> awaiting(now, earlier.workId(), goal, success)))
                .switchIfEmpty(
                        Mono.defer(() -> submission.apply(origin)).map(now -> submitted(now, origin, goal, success)));
        return idempotency
                .once(context, request, action, this::reload)
                .flatMap(result -> result.awaited() == null ? Mono.just(result) : await(context, request, result))
                .map(reply -> render(context, reply));
    }

    /** A repeat whose first try died before its result was kept must not start that work again. */
    private Mono<WorkOutcome> replacedWork(RequestContext context, Origin origin) {
        return origin.requestId().equals(context.origin().requestId())
                ? Mono.empty()
                : outcomes.find(origin.requestId());
    }

    private static RequestResult<Enterprise> submitted(
            Enterprise enterprise, Origin origin, Goal goal, HttpStatus success) {
        return enterprise
                .workBy(origin)
                .or(() -> enterprise.workThatIs(Work.Status.RUNNING).filter(work -> work.goal() == goal))
                .map(work -> awaiting(enterprise, work.id(), work.goal(), success))
                .orElseGet(() -> RequestResult.of(HttpStatus.OK, enterprise));
    }

    private static RequestResult<Enterprise> awaiting(
            Enterprise enterprise, UUID workId, Goal goal, HttpStatus success) {
        return new RequestResult<>(
                success, enterprise.id().value(), enterprise, new RequestResult.Awaited(workId, goal));
    }

    private Mono<RequestResult<Enterprise>> await(
            RequestContext context, Object request, RequestResult<Enterprise> result) {
        RequestResult.Awaited awaited = requireNonNull(result.awaited());
        boolean present = result.resource().workWithId(awaited.workId()).isPresent();
        return watcher.awaitEnd(result.resource(), present ? context.waitForWork() : Duration.ZERO)
                .zipWhen(now -> outcomeOf(now, awaited))
                .flatMap(found -> {
                    Enterprise now = found.getT1();
                    WorkOutcome outcome = found.getT2();
                    if (outcome.successorId() != null) {
                        return await(
                                context,
                                request,
                                awaiting(now, outcome.successorId(), awaited.goal(), result.status()));
                    }
                    return now.isWorking() && now.workWithId(outcome.workId()).isPresent()
                            ? Mono.just(RequestResult.of(HttpStatus.ACCEPTED, now))
                            : idempotency.conclude(context, request, verdict(now, outcome, result.status()));
                });
    }

    private Mono<WorkOutcome> outcomeOf(Enterprise enterprise, RequestResult.Awaited awaited) {

        return enterprise
                .workWithId(awaited.workId())
                .map(work -> Mono.just(WorkOutcome.of(work, null)))
                .orElseGet(() -> outcomes.find(awaited.workId())
                        .defaultIfEmpty(new WorkOutcome(awaited.workId(), Work.Status.RUNNING, null, null)));
    }

    private static Mono<RequestResult<Enterprise>> verdict(
            Enterprise enterprise, WorkOutcome outcome, HttpStatus success) {
        return switch (outcome.status()) {
            case DONE -> Mono.just(RequestResult.of(success, enterprise));
            case BLOCKED, FAILED ->
                requireNonNull(outcome.problem())
                        .with("state", enterprise.state())
                        .toError();
            case RUNNING ->
                enterprise
                        .outOfOrder("Another request has taken over from this one's work.")
                        .toError();
        };
    }

    private Mono<Enterprise> reload(String id) {
        return enterprises.get(new EnterpriseId(id));
    }

    private ResponseEntity<EnterpriseJson> render(RequestContext context, RequestResult<Enterprise> reply) {
        Enterprise enterprise = reply.resource();
        ResponseEntity.BodyBuilder response = ResponseEntity.status(reply.status());
        if (reply.status() != HttpStatus.OK) {
            response.location(context.locationOf("/enterprises/" + enterprise.id()));
        }
        if (reply.status() == HttpStatus.ACCEPTED) {
            Duration untilDue = Duration.between(
                    enterprise.readAt(), enterprise.requireWork().dueAt());
            response.header(HttpHeaders.RETRY_AFTER, RetryAfter.of(min(untilDue, LONGEST_RETRY_AFTER)));
        }
        return response.body(json(enterprise));
    }
}
