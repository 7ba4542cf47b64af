package dev.emm.onboarding.cli.trial;

import com.google.common.base.Stopwatch;
import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.Retry;
import dev.emm.onboarding.cli.client.Retry.Attempt;
import dev.emm.onboarding.cli.client.ServiceReply;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Predicate;

/** Sends the trial's requests, waits out outages and lags, and shows what it is waiting for. */
final class TrialSteps {

    private static final int STEPS = 8;
    private static final Duration BETWEEN_NOTES = Duration.ofSeconds(10);

    private final EnterpriseApi api;
    private final Retry retry;
    private final TrialReport report;
    private final Stopwatch step = Stopwatch.createUnstarted();
    private final Stopwatch silence = Stopwatch.createUnstarted();
    private int number;

    TrialSteps(EnterpriseApi api, Retry retry, TrialReport report) {
        this.api = api;
        this.retry = retry;
        this.report = report;
    }

    void begin(String activity) {
        report.note("[%s/%s] %s".formatted(++number, STEPS, activity));
        step.reset().start();
        silence.reset().start();
    }

    /** The last step is taken even after a finding has cut the others short. */
    void beginLast(String activity) {
        number = STEPS - 1;
        begin(activity);
    }

    /** The time since the step began. */
    String elapsed() {
        return step.elapsed().toSeconds() + " s";
    }

    ServiceReply send(Attempt<ServiceReply> request) throws InterruptedException {
        return repeatWhile(reply -> false, request);
    }

    /** The enterprise once the request's work has ended or blocked, or the time is up; or the request's problem. */
    ServiceReply sendAndAwait(String id, Attempt<ServiceReply> request) throws InterruptedException {
        ServiceReply accepted = send(request);
        return accepted.isWorking() ? repeatWhile(ServiceReply::isWorking, () -> api.readAfterWork(id)) : accepted;
    }

    ServiceReply repeatWhile(Predicate<ServiceReply> isPending, Attempt<ServiceReply> request)
            throws InterruptedException {
        return retry.repeat(System.nanoTime(), request, reply -> {
            // An enrolment whose outcome is unknown would only be replayed.
            Optional<Duration> delay = isPending.test(reply)
                    ? Optional.of(Duration.ZERO)
                    : reply.retryDelay().filter(any -> !reply.isProblem("outcome-unknown"));
            if (delay.isPresent() && silence.elapsed().compareTo(BETWEEN_NOTES) > 0) {
                report.note("      Still waiting after %s. %s".formatted(elapsed(), reply.problemText("detail")));
                silence.reset().start();
            }
            return delay;
        });
    }

    /** Ends the trial for an answer that says nothing about Google's behaviour. */
    static CommandException unexpected(ServiceReply reply) {
        String detail = reply.problemText("detail");
        return new CommandException(
                detail.isEmpty() ? "The step has not ended as expected. Try a longer --patience." : detail);
    }

    static ServiceReply requireSuccess(ServiceReply reply) {
        if (!reply.isSuccess()) {
            throw unexpected(reply);
        }
        return reply;
    }
}
