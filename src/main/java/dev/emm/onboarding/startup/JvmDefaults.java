package dev.emm.onboarding.startup;

import java.time.ZoneOffset;
import java.util.Locale;
import java.util.TimeZone;
import org.springframework.boot.EnvironmentPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * The linter keeps the machine's locale out of this code, but not out of the libraries. With Arabic digits, Spring Boot
 * cannot read its own log pattern, and in Turkish the labels of metrics change. Both database drivers name the time
 * zone when they log in, and a server refuses one that it does not know. This runs before logging is set up.
 */
class JvmDefaults implements EnvironmentPostProcessor {

    @Override
    public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
        Locale.setDefault(Locale.US);
        TimeZone.setDefault(TimeZone.getTimeZone(ZoneOffset.UTC));
    }
}
