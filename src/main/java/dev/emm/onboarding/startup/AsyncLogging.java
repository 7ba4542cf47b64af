package dev.emm.onboarding.startup;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Wraps each configured appender in Logback's {@link AsyncAppender}, so that no event loop waits for the console. A
 * {@code logback-spring.xml} would have to name its appenders, and would then ignore Spring Boot's settings for the
 * log's format and file.
 */
class AsyncLogging implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final int QUEUE_SIZE = 4_096;

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        var logback = (LoggerContext) LoggerFactory.getILoggerFactory();
        ch.qos.logback.classic.Logger root = logback.getLogger(Logger.ROOT_LOGGER_NAME);
        List<Appender<ILoggingEvent>> appenders = new ArrayList<>();
        root.iteratorForAppenders().forEachRemaining(appenders::add);
        for (Appender<ILoggingEvent> appender : appenders) {
            if (!(appender instanceof AsyncAppender)) {
                root.addAppender(queued(appender, logback));
                root.detachAppender(appender);
            }
        }
    }

    private static AsyncAppender queued(Appender<ILoggingEvent> appender, LoggerContext logback) {
        var queue = new AsyncAppender();
        queue.setName("queued-" + appender.getName());
        queue.setContext(logback);
        queue.setQueueSize(QUEUE_SIZE);
        queue.setDiscardingThreshold(0);
        queue.addAppender(appender);
        queue.start();
        return queue;
    }
}
