package dev.emm.onboarding.sandbox.google.calls;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.emm.onboarding.sandbox.google.transport.CallResult;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The path of every call, whatever its protocol: log, latency, gate, fault or act, gate. Waiting holds no thread. */
public final class CallDispatcher {

    private final CallLog calls;
    private final FaultInjector faults;
    private final Behaviour behaviour;
    private final ScheduledExecutorService workers;

    public CallDispatcher(CallLog calls, FaultInjector faults, Behaviour behaviour, ScheduledExecutorService workers) {
        this.calls = calls;
        this.faults = faults;
        this.behaviour = behaviour;
        this.workers = workers;
    }

    /** Runs the operation, which may throw a {@link Refusal}. The answer to a call that hangs never comes. */
    public <T> CompletableFuture<CallResult<T>> dispatch(RecordedCall call, Supplier<T> operation) {
        calls.record(call);
        Fault fault = faults.draw(call);
        return after(behaviour.get(Trait.LATENCY, call.enterpriseId()))
                .thenCompose(waited -> faults.pass(Breakpoint.Position.BEFORE_ACT, call))
                .thenCompose(passed -> fault == null ? answer(call, operation) : inject(call, operation, fault));
    }

    private <T> CompletableFuture<CallResult<T>> answer(RecordedCall call, Supplier<T> operation) {
        return actAndPass(call, operation).thenApply(answer -> {
            call.end(call.acted() ? RecordedCall.Disposition.ANSWERED : RecordedCall.Disposition.REFUSED);
            return answer;
        });
    }

    private <T> CompletableFuture<CallResult<T>> inject(RecordedCall call, Supplier<T> operation, Fault fault) {
        call.markFaulted(fault.kind());
        return switch (fault.kind()) {
            case REFUSE -> completedFuture(reply(fault, new CallResult.ErrorReply<>(definiteRefusal(call.method()))));
            case UNAVAILABLE -> refuse(Cause.UNAVAILABLE.because("The service is currently unavailable."));
            case THROTTLE -> refuse(Refusal.throttled(fault.delay()));
            case UNAUTHENTICATED -> refuse(Cause.UNAUTHENTICATED.because("Request had invalid credentials."));
            case API_DISABLED -> refuse(Cause.API_DISABLED.because("This API is disabled in the calling project."));
            case ACCOUNT_NOT_FOUND -> refuse(Refusal.accountNotFound());
            case CLOCK_SKEW -> refuse(Refusal.clockSkew());
            case RESET -> completedFuture(new CallResult.Reset<>());
            case LOSE_REPLY -> actAndPass(call, operation).thenApply(lost -> reply(fault, new CallResult.Reset<>()));
            case HANG -> actAndPass(call, operation).thenCompose(lost -> new CompletableFuture<>());
            case PROXY_PAGE ->
                fault.acts()
                        ? actAndPass(call, operation).thenApply(lost -> new CallResult.ProxyPage<>(fault.status()))
                        : completedFuture(new CallResult.ProxyPage<>(fault.status()));
            case HALF_BODY -> actAndPass(call, operation).thenApply(CallResult.Cut::new);
            case ACT_LATE -> actLate(call, operation, fault);
        };
    }

    private <T> CompletableFuture<CallResult<T>> actLate(RecordedCall call, Supplier<T> operation, Fault fault) {
        faults.lateActScheduled();
        var unused = after(fault.delay())
                .thenApply(waited -> act(call, operation))
                .whenComplete((lost, failure) -> faults.lateActLanded());
        return completedFuture(reply(fault, new CallResult.Reset<>()));
    }

    private static <T> CallResult<T> reply(Fault fault, CallResult<T> usual) {
        return fault.error() == null
                ? usual
                : new CallResult.ErrorReply<>(fault.error().refusal());
    }

    private <T> CompletableFuture<CallResult<T>> actAndPass(RecordedCall call, Supplier<T> operation) {
        CallResult<T> answer = act(call, operation);
        return faults.pass(Breakpoint.Position.AFTER_ACT, call).thenApply(passed -> answer);
    }

    private static <T> CallResult<T> act(RecordedCall call, Supplier<T> operation) {
        try {
            T reply = operation.get();
            call.markActed();
            return new CallResult.Reply<>(reply);
        } catch (Refusal refusal) {
            return new CallResult.ErrorReply<>(refusal);
        }
    }

    private static Refusal definiteRefusal(Method method) {
        return switch (method.api()) {
            case PLAY_EMM -> Cause.OUT_OF_ORDER.because("The request cannot be carried out.");
            case OAUTH -> Refusal.badSignature();
            case SECRET_MANAGER -> Cause.FORBIDDEN.because("Permission denied on the resource (or it may not exist).");
        };
    }

    private static <T> CompletableFuture<CallResult<T>> refuse(Refusal refusal) {
        return completedFuture(new CallResult.ErrorReply<>(refusal));
    }

    private CompletableFuture<Boolean> after(Duration delay) {
        if (delay.isZero()) {
            return completedFuture(true);
        }
        var elapsed = new CompletableFuture<Boolean>();
        var unused = workers.schedule(() -> elapsed.complete(true), delay.toNanos(), TimeUnit.NANOSECONDS);
        return elapsed;
    }
}
