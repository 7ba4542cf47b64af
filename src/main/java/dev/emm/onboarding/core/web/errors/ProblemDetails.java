package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.core.problem.Problem;
import java.net.URI;
import org.springframework.http.ProblemDetail;

/**
 * Shows a {@link Problem} to callers as Spring's {@link ProblemDetail}. The two stay apart because a problem is also
 * stored with its work and shared between threads: it is immutable, and its type says whether waiting can end it.
 */
public final class ProblemDetails {

    private ProblemDetails() {}

    public static ProblemDetail of(Problem problem) {
        ProblemDetail detail = ProblemDetail.forStatus(problem.type().status());
        detail.setType(URI.create(problem.type().uri()));
        detail.setTitle(problem.type().title());
        detail.setDetail(problem.detail());
        problem.members().forEach(detail::setProperty);
        return detail;
    }
}
