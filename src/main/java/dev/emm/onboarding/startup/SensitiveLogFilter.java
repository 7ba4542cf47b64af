package dev.emm.onboarding.startup;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.annotation.Order;

/**
 * Silences, below INFO, the libraries' loggers that print URLs, headers, bodies or rows. It is a filter and not a
 * level, so no {@code logging.level} setting can open them.
 */
@Order(0)
class SensitiveLogFilter extends TurboFilter implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final List<String> LEAKY = List.of(
            "_org.springframework",
            "com.google.api",
            "com.google.auth",
            "com.google.cloud",
            "io.github.resilience4j",
            "io.grpc",
            "io.netty.handler",
            "io.r2dbc.postgresql",
            "org.postgresql",
            "org.springframework.core.codec",
            "org.springframework.http.client",
            "org.springframework.http.codec",
            "org.springframework.r2dbc.core",
            "org.springframework.web.HttpLogging",
            "org.springframework.web.reactive.function.client",
            "org.springframework.web.server.adapter",
            "reactor.netty.channel",
            "reactor.netty.http",
            "sun.net.www");

    // Its warnings quote a reply that is not HTTP. Each such failure is logged anyway, as the work's problem.
    private static final String LEAKY_AT_ANY_LEVEL = "reactor.netty.http.client";

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        var logback = (LoggerContext) LoggerFactory.getILoggerFactory();
        if (logback.getTurboFilterList().stream().noneMatch(SensitiveLogFilter.class::isInstance)) {
            start();
            logback.addTurboFilter(this);
        }
    }

    @Override
    public FilterReply decide(
            @Nullable Marker marker,
            ch.qos.logback.classic.Logger logger,
            Level level,
            @Nullable String format,
            Object @Nullable [] arguments,
            @Nullable Throwable error) {
        if (!level.isGreaterOrEqual(logger.getEffectiveLevel())) {
            return FilterReply.NEUTRAL;
        }
        boolean leaky = !level.isGreaterOrEqual(Level.INFO) && LEAKY.stream().anyMatch(logger.getName()::startsWith);
        return leaky || logger.getName().startsWith(LEAKY_AT_ANY_LEVEL) ? FilterReply.DENY : FilterReply.NEUTRAL;
    }
}
