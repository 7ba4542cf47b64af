package dev.emm.onboarding.core.database;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.boot.env.ConfigTreePropertySource.Option;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;

/**
 * Reads a password as it was written. Spring would expand any {@code ${a:b}} in it, and a generated password can hold
 * one. Only a value that is nothing but a reference to another setting, such as {@code ${DB_PASSWORD}}, is followed.
 */
public final class LiteralPassword {

    private static final Pattern REFERENCE = Pattern.compile("\\$\\{([\\w.-]+)(?::([^{}]*))?}");

    private LiteralPassword() {}

    public static Optional<String> of(String setting, ConfigurableEnvironment environment) {
        return sourceOf(setting, environment).map(source -> {
            String value = String.valueOf(source.getProperty(setting));
            Matcher reference = REFERENCE.matcher(value);
            if (!reference.matches()) {
                return value;
            }
            // People write defaults in settings files. Variables, arguments and mounted Secrets hold generated values.
            boolean hasDefault = reference.group(2) != null && source instanceof OriginTrackedMapPropertySource;
            return sourceOf(reference.group(1), environment)
                    .map(other -> String.valueOf(other.getProperty(reference.group(1))))
                    .orElse(hasDefault ? reference.group(2) : value);
        });
    }

    private static Optional<PropertySource<?>> sourceOf(String name, ConfigurableEnvironment environment) {
        return environment.getPropertySources().stream()
                .filter(source -> !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source))
                .filter(source -> source.containsProperty(name))
                .findFirst()
                .map(LiteralPassword::reread);
    }

    /** Spring reads a mounted file once, but Kubernetes replaces it when its Secret changes. */
    private static PropertySource<?> reread(PropertySource<?> source) {
        return source instanceof ConfigTreePropertySource mounted
                ? new ConfigTreePropertySource(
                        mounted.getName(), mounted.getSource(), Option.AUTO_TRIM_TRAILING_NEW_LINE)
                : source;
    }
}
