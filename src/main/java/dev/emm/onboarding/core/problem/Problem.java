package dev.emm.onboarding.core.problem;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import reactor.core.publisher.Mono;

/**
 * One occurrence of a problem.
 *
 * @param detail what happened and what to do, in our own words: an upstream's or a parser's message can echo a token
 * @param members the extension members of RFC 9457
 */
public record Problem(ProblemType type, String detail, Map<String, Object> members) {

    public static Problem invalid(String field, String complaint) {
        return ProblemType.INVALID_REQUEST.because(field + " " + complaint).with("field", field);
    }

    public Problem with(String member, Object value) {
        var extended = new LinkedHashMap<>(members);
        extended.put(member, value);
        return new Problem(type, detail, extended);
    }

    public Problem as(ProblemType otherType) {
        return new Problem(otherType, detail, members);
    }

    /** The same problem, with a sentence that says what follows from it. */
    public Problem advising(String advice) {
        return new Problem(type, detail + " " + advice, members);
    }

    public ProblemException toException() {
        return new ProblemException(this, Duration.ZERO);
    }

    public <T> Mono<T> toError() {
        return Mono.error(this::toException);
    }
}
