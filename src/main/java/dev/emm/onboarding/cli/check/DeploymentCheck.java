package dev.emm.onboarding.cli.check;

import dev.emm.onboarding.core.database.DatabaseSettings;
import dev.emm.onboarding.core.database.PrimaryConnectionFactory;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.web.security.IssuerKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Tries all parts at once, so that one that fails or hangs hides no other, and reports them in a fixed order. */
final class DeploymentCheck {

    private static final String SETTINGS = "settings";
    private static final String SETTINGS_FIX = "docs/settings.md describes each setting.";
    private static final String ISSUER_FIX = "docs/callers.md gives issuer-uri for the common issuers.";

    /** The database and the issuer get only seconds, and a new JVM on a busy node can spend those loading classes. */
    private static final int COLD_START_RETRIES = 2;

    private final ConfigurableApplicationContext context;
    private final List<InvalidSettingException> refusals;

    private DeploymentCheck(ConfigurableApplicationContext context, List<InvalidSettingException> refusals) {
        this.context = context;
        this.refusals = refusals;
    }

    /** Hands each result to {@code report} as soon as its turn has come, and returns them all. */
    static List<CheckResult> run(List<String> arguments, Map<String, Object> defaults, Consumer<CheckResult> report) {
        var application = new CheckApplication();
        application.setDefaultProperties(defaults);
        ConfigurableApplicationContext context;
        try {
            context = application.run(arguments.toArray(String[]::new));
        } catch (RuntimeException e) {
            var unreadable = CheckResult.failed(SETTINGS, "They cannot be read: " + FailureCauses.firstLineOf(e), "");
            report.accept(unreadable);
            return List.of(unreadable);
        }
        try (context) {
            List<CheckResult> results = new ArrayList<>();
            for (CheckResult found :
                    new DeploymentCheck(context, application.refusals()).parts().toIterable()) {
                CheckResult result = results.stream().reduce(found, CheckResult::after);
                report.accept(result);
                results.add(result);
            }
            return results;
        }
    }

    private Flux<CheckResult> parts() {
        var google = new GoogleChecks(context);
        return Flux.mergeSequential(List.of(
                attempt(SETTINGS, this::settings),
                attempt("database", this::database),
                attempt("issuer", this::issuer),
                attempt("master account", google::masterAccount),
                attempt("Play EMM", google::playEmm),
                attempt("Secret Manager", google::secretManager)));
    }

    // Making a bean can read files and block.
    private static Mono<CheckResult> attempt(String part, Function<String, Mono<CheckResult>> check) {
        return Mono.defer(() -> check.apply(part))
                .subscribeOn(Schedulers.boundedElastic())
                .onErrorResume(error -> Mono.just(CheckResult.failed(part, FailureCauses.describe(error), "")));
    }

    private Mono<CheckResult> settings(String part) {
        Flux<String> unbound = Flux.just(context.getBeanNamesForAnnotation(ConfigurationProperties.class))
                // This one binds by itself, to keep secrets out of its errors.
                .concatWithValues("webhookSettings")
                .concatMap(name -> Mono.<String>fromRunnable(() -> context.getBean(name))
                        .onErrorResume(error -> Mono.just(FailureCauses.describe(error))));
        return Flux.fromIterable(refusals)
                .map(FailureCauses::describe)
                .concatWith(unbound)
                .collectList()
                .map(causes -> causes.isEmpty()
                        ? CheckResult.ok(part, "None is missing or wrong.")
                        : CheckResult.failed(part, String.join(" ", causes), SETTINGS_FIX));
    }

    private Mono<CheckResult> database(String part) {
        var connections = new PrimaryConnectionFactory(DatabaseSettings.from(context.getEnvironment()));
        return Mono.defer(connections::probe)
                .retry(COLD_START_RETRIES)
                .thenReturn(CheckResult.ok(part, "It is reachable and takes writes."));
    }

    private Mono<CheckResult> issuer(String part) {
        return Mono.defer(() -> context.getBean(IssuerKeys.class).probe())
                .retry(COLD_START_RETRIES)
                .map(keys -> CheckResult.ok(part, "Usable signing keys: %s.".formatted(keys)))
                .onErrorResume(error -> Mono.just(CheckResult.failed(part, FailureCauses.describe(error), ISSUER_FIX)));
    }
}
