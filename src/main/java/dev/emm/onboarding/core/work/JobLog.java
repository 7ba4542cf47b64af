package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.problem.RedactedException;
import dev.emm.onboarding.core.problem.TracedLog;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import org.slf4j.spi.LoggingEventBuilder;
import reactor.core.publisher.Mono;

/** What a run of a job leaves in the log. */
final class JobLog {

    private static final Logger log = LoggerFactory.getLogger(JobLog.class);

    private JobLog() {}

    /** Names the account too: a PKCS#12 file does not, and its adoption needs it if the database is ever lost. */
    static Mono<Void> standing(Job job) {
        return TracedLog.log(() -> {
            Work work = job.work();
            Problem problem = work.problem();
            ServiceAccount account = job.enterprise().account();
            about(job, levelOf(work))
                    .addKeyValue("account", account == null ? "none" : account.email())
                    .log(
                            "Work toward {} is {} in {}.{}",
                            work.goal(),
                            work.status(),
                            job.enterprise().state(),
                            problem == null ? "" : " " + problem.detail());
        });
    }

    static Mono<Void> failure(Job job, Throwable error) {
        return TracedLog.log(() -> {
            if (error instanceof LeaseLostException) {
                about(job, Level.INFO).log("The lease is lost; the next one's holder goes on.");
            } else {
                about(job, Level.ERROR)
                        .setCause(RedactedException.copyOf(error))
                        .log("A step failed unexpectedly.");
            }
        });
    }

    private static Level levelOf(Work work) {
        if (work.status() == Work.Status.BLOCKED) {
            return Level.WARN;
        }
        boolean waitsForKey = work.problem() != null && work.problem().type() == ProblemType.KEY_NOT_READY;
        return waitsForKey ? Level.DEBUG : Level.INFO;
    }

    private static LoggingEventBuilder about(Job job, Level level) {
        return log.atLevel(level).addKeyValue("enterprise", job.id().value());
    }
}
