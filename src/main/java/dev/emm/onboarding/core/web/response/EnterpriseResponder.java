package dev.emm.onboarding.core.web.response;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.errors.RetryAfter;
import dev.emm.onboarding.core.web.idempotency.IdempotentExecutor;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.work.WorkWatcher;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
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
    private final WorkWatcher watcher;

    EnterpriseResponder(IdempotentExecutor idempotency, EnterpriseRepository enterprises, WorkWatcher watcher) {
        this.idempotency = idempotency;
        this.enterprises = enterprises;
        this.watcher = watcher;
    }

    /** For a request that is over when its action is. */
    public Mono<ResponseEntity<EnterpriseJson>> after(
            RequestContext context, Object request, Function<Origin, Mono<RequestResult<Enterprise>>> action) {
        return idempotency.once(context, request, action, this::reload).map(EnterpriseResponder::render);
    }

    /**
     * For a request that starts or joins work: waits for that, then answers with the given status, the work's problem,
     * or 202. If there was nothing to do, the answer is 200.
     */
    public Mono<ResponseEntity<EnterpriseJson>> afterWork(
            RequestContext context, Object request, HttpStatus success, Function<Origin, Mono<Enterprise>> submission) {
        Function<Origin, Mono<RequestResult<Enterprise>>> action =
                origin -> submission.apply(origin).map(enterprise -> submitted(enterprise, origin, success));
        return idempotency
                .once(context, request, action, this::reload)
                .flatMap(reply -> reply.awaited() == null ? Mono.just(reply) : await(context, request, reply))
                .map(EnterpriseResponder::render);
    }

    private static RequestResult<Enterprise> submitted(Enterprise enterprise, Origin origin, HttpStatus success) {
        return enterprise
                .workBy(origin)
                .or(() -> enterprise.workThatIs(Work.Status.RUNNING))
                .map(work -> new RequestResult<>(
                        success,
                        enterprise.id().value(),
                        enterprise,
                        new RequestResult.Awaited(work.id(), work.goal())))
                .orElseGet(() -> RequestResult.of(HttpStatus.OK, enterprise));
    }

    private Mono<RequestResult<Enterprise>> await(
            RequestContext context, Object request, RequestResult<Enterprise> reply) {
        RequestResult.Awaited awaited = requireNonNull(reply.awaited());
        boolean running = workOf(reply.resource(), awaited).isPresent();
        return watcher.awaitEnd(reply.resource(), running ? context.waitForWork() : Duration.ZERO)
                .flatMap(now -> now.isWorking() && workOf(now, awaited).isPresent()
                        ? Mono.just(RequestResult.of(HttpStatus.ACCEPTED, now))
                        : idempotency.conclude(context, request, verdict(now, awaited, reply.status())));
    }

    private static Mono<RequestResult<Enterprise>> verdict(
            Enterprise enterprise, RequestResult.Awaited awaited, HttpStatus success) {
        Optional<Work> work = workOf(enterprise, awaited);
        if (work.isEmpty() && !awaited.goal().isMetIn(enterprise.state())) {
            return enterprise
                    .outOfOrder("Another request has taken over from this one's work.")
                    .toError();
        }
        return work.map(Work::problem)
                .map(problem -> problem.with("state", enterprise.state()).<RequestResult<Enterprise>>toError())
                .orElseGet(() -> Mono.just(RequestResult.of(success, enterprise)));
    }

    /** The awaited work, or work that has resumed it. */
    private static Optional<Work> workOf(Enterprise enterprise, RequestResult.Awaited awaited) {
        return Optional.ofNullable(enterprise.work())
                .filter(work -> work.id().equals(awaited.workId()) || work.goal() == awaited.goal());
    }

    private Mono<Enterprise> reload(String id) {
        return enterprises.get(new EnterpriseId(id));
    }

    private static ResponseEntity<EnterpriseJson> render(RequestResult<Enterprise> reply) {
        Enterprise enterprise = reply.resource();
        ResponseEntity.BodyBuilder response = ResponseEntity.status(reply.status());
        if (reply.status() != HttpStatus.OK) {
            response.location(URI.create("/enterprises/" + enterprise.id()));
        }
        if (reply.status() == HttpStatus.ACCEPTED) {
            Duration untilDue = Duration.between(
                    enterprise.readAt(), requireNonNull(enterprise.work()).dueAt());
            response.header(
                    HttpHeaders.RETRY_AFTER, RetryAfter.of(Collections.min(List.of(untilDue, LONGEST_RETRY_AFTER))));
        }
        return response.body(EnterpriseJson.of(enterprise));
    }
}
