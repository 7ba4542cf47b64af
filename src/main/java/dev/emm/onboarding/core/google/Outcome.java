package dev.emm.onboarding.core.google;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import reactor.core.publisher.Mono;

/** What is known about a call to Google once it is over. */
public sealed interface Outcome<T> {

    /** Google did it. */
    record Done<T>(T value) implements Outcome<T> {}

    /** Any outcome but {@link Done}. */
    sealed interface Failed<T> extends Outcome<T> {

        Problem problem();

        /** Having no value, a failure stands for a call with any result type. */
        @SuppressWarnings("unchecked")
        default <R> Failed<R> retyped() {
            return (Failed<R>) this;
        }

        /** Like {@link #orError()}, in place of a value of any type. */
        default <R> Mono<R> toError() {
            return this.<R>retyped().orError();
        }
    }

    /**
     * Nothing happened, for a reason that is not about this request. It is no attempt, and may be repeated.
     *
     * @param confined whether the reason belongs to the call's subject, and so says nothing about the service
     */
    record NotDone<T>(Problem problem, Duration retryAfter, boolean confined) implements Failed<T> {

        public NotDone(Problem problem, Duration retryAfter) {
            this(problem, retryAfter, false);
        }

        public NotDone<T> confinedToSubject() {
            return new NotDone<>(problem, retryAfter, true);
        }

        public static <T> NotDone<T> because(String detail) {
            return new NotDone<>(ProblemType.UNAVAILABLE.because(detail), Duration.ZERO);
        }
    }

    /** Google understood the request and said no. */
    record Refused<T>(Problem problem, String reason) implements Failed<T> {}

    /** Google may have done it, or may yet do it. */
    record Unknown<T>(Problem problem) implements Failed<T> {

        public static <T> Unknown<T> because(String detail) {
            return new Unknown<>(ProblemType.OUTCOME_UNKNOWN.because(detail));
        }
    }

    /** One exhaustive choice, as a switch over this type would be from Java 21 on. */
    default <R> R fold(
            Function<T, R> done,
            Function<NotDone<T>, R> notDone,
            Function<Refused<T>, R> refused,
            Function<Unknown<T>, R> unknown) {
        if (this instanceof Done<T> it) {
            return done.apply(it.value());
        }
        if (this instanceof NotDone<T> it) {
            return notDone.apply(it);
        }
        return this instanceof Refused<T> it ? refused.apply(it) : unknown.apply((Unknown<T>) this);
    }

    /** For callers to whom all failures are alike. */
    default <R> R fold(Function<T, R> done, Function<Failed<T>, R> failed) {
        return fold(done, failed::apply, failed::apply, failed::apply);
    }

    default <R> Outcome<R> map(Function<T, R> mapper) {
        return fold(value -> new Done<>(mapper.apply(value)), Failed::retyped);
    }

    /** Like {@link #orError()}, with a refusal explained in the caller's terms. */
    default Mono<T> orError(UnaryOperator<Problem> explanation) {
        return fold(
                Mono::just,
                Failed::toError,
                refused -> explanation.apply(refused.problem()).toError(),
                Failed::toError);
    }

    /** Like {@link #orError()}, but empty if Google said no. */
    default Mono<T> unlessRefused() {
        return fold(Mono::just, Failed::toError, refused -> Mono.empty(), Failed::toError);
    }

    default boolean isRefusedFor(String reason) {
        return this instanceof Refused<T> refused && refused.reason().equals(reason);
    }

    /** The value, or the problem as an error. For calls that are safe to repeat, so unknown is merely unavailable. */
    default Mono<T> orError() {
        return fold(
                Mono::just,
                notDone -> Mono.error(new ProblemException(notDone.problem(), notDone.retryAfter())),
                refused -> refused.problem().toError(),
                unknown -> unknown.problem().as(ProblemType.UNAVAILABLE).toError());
    }
}
