package dev.emm.onboarding.core.web.idempotency;

import dev.emm.onboarding.core.problem.Problem;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import reactor.core.publisher.Mono;

/** The outcome of a request, as it is kept for repeats: a problem, or else a {@link RequestResult} without its resource. */
record StoredResult(@Nullable Problem problem, int status, String id, RequestResult.@Nullable Awaited awaited) {

    static StoredResult of(RequestResult<?> reply) {
        return new StoredResult(null, reply.status().value(), reply.id(), reply.awaited());
    }

    static StoredResult of(Problem problem) {
        return new StoredResult(problem, problem.type().status(), "", null);
    }

    <T> Mono<RequestResult<T>> replay(Function<String, Mono<T>> reload) {
        return problem != null
                ? problem.toError()
                : reload.apply(id)
                        .map(resource -> new RequestResult<>(HttpStatus.valueOf(status), id, resource, awaited));
    }
}
