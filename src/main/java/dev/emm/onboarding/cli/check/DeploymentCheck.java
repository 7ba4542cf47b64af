package dev.emm.onboarding.cli.check;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.web.security.IssuerKeys;
import dev.emm.onboarding.ownership.ClaimStatus;
import dev.emm.onboarding.ownership.PrefixClaim;
import dev.emm.onboarding.startup.DryStart;
import dev.emm.onboarding.webhooks.WebhookProbe;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.flywaydb.core.Flyway;
import org.springframework.beans.BeansException;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Tries all parts at once, so that one that fails or hangs hides no other, and reports them in a fixed order. */
final class DeploymentCheck {

    /** The database and the issuer get only seconds, and a new JVM on a busy node can spend those loading classes. */
    static final int COLD_START_RETRIES = 2;

    private static final String SETTINGS = "settings";
    private static final String DATABASE = "database";
    private static final String SECRET_MANAGER = "Secret Manager";
    private static final String CLAIM = "claim";
    private static final Set<String> NEEDED_BY_CLAIM = Set.of(SETTINGS, DATABASE, SECRET_MANAGER);
    private static final String SETTINGS_FIX = "docs/settings.md describes each setting.";
    private static final String ISSUER_FIX = "docs/callers.md gives issuer-uri for the common issuers.";
    private static final String WEBHOOKS_FIX =
            "Check its URL in emm.webhooks, the proxy, and networkPolicy.targetPorts in the Helm chart.";

    private final ConfigurableApplicationContext context;
    private final List<RuntimeException> refusals;

    DeploymentCheck(DryStart start) {
        this.context = start.context();
        this.refusals = start.validate();
    }

    /** Hands each result to {@code report} as soon as its turn has come, and returns them all. */
    static List<CheckResult> run(List<String> arguments, Map<String, Object> defaults, Consumer<CheckResult> report) {
        DryStart start;
        try {
            start = new DryStart(arguments, defaults);
        } catch (RuntimeException e) {
            var unreadable = CheckResult.failed(SETTINGS, "They cannot be read: " + FailureCauses.ofReading(e), "");
            report.accept(unreadable);
            return List.of(unreadable);
        }
        try (start) {
            return new DeploymentCheck(start).run(report);
        }
    }

    List<CheckResult> run(Consumer<CheckResult> report) {
        List<CheckResult> results = new ArrayList<>();
        for (CheckResult found : parts().toIterable()) {
            CheckResult result = results.stream().reduce(found, CheckResult::after);
            report.accept(result);
            results.add(result);
        }
        CheckResult claim = claimAfter(results);
        report.accept(claim);
        results.add(claim);
        return results;
    }

    /** Each part gives one line, and may use any of the service's beans. */
    private Flux<CheckResult> parts() {
        var google = new GoogleChecks(context);
        return Flux.mergeSequential(List.of(
                attempt(SETTINGS, this::settings),
                attempt(DATABASE, this::database),
                attempt("issuer", this::issuer),
                attempt("master account", google::masterAccount),
                attempt("Play EMM", google::playEmm),
                attempt(SECRET_MANAGER, google::secretManager),
                attempt("mirror", google::mirror),
                attempt("webhooks", this::webhooks)));
    }

    /** The claim lies in the database and in Secret Manager, so it is tried only if both work. */
    private CheckResult claimAfter(List<CheckResult> others) {
        return others.stream()
                .filter(other -> !other.passed() && NEEDED_BY_CLAIM.contains(other.part()))
                .findFirst()
                .map(failed -> CheckResult.skipped(CLAIM, failed))
                .orElseGet(() -> requireNonNull(attempt(CLAIM, this::claim).block()));
    }

    private Mono<CheckResult> claim(String part) {
        return context.getBean(PrefixClaim.class)
                .examine()
                .retry(COLD_START_RETRIES)
                .map(status -> status == ClaimStatus.HELD || status == ClaimStatus.AVAILABLE
                        ? CheckResult.ok(part, status.explanation())
                        : CheckResult.failed(part, status.explanation(), ""));
    }

    // A part may block.
    static Mono<CheckResult> attempt(String part, Function<String, Mono<CheckResult>> check) {
        return Mono.defer(() -> check.apply(part))
                .subscribeOn(Schedulers.boundedElastic())
                .onErrorResume(error -> Mono.just(CheckResult.failed(part, FailureCauses.describe(error), "")));
    }

    private Mono<CheckResult> settings(String part) {
        Set<String> causes = new LinkedHashSet<>();
        refusals.forEach(refusal -> causes.add(FailureCauses.ofStart(refusal)));
        try {
            context.getBean(MasterAccount.class);
        } catch (BeansException e) {
            // A key that cannot be used is that part's failure.
            if (NestedExceptionUtils.getMostSpecificCause(e) instanceof InvalidSettingException unusableKey) {
                causes.remove(unusableKey.getMessage());
            }
        }
        return Mono.just(
                causes.isEmpty()
                        ? CheckResult.ok(part, "None is missing or wrong.")
                        : CheckResult.failed(part, String.join(" ", causes), SETTINGS_FIX));
    }

    private Mono<CheckResult> database(String part) {
        Flyway flyway = context.getBeanProvider(Flyway.class).getIfAvailable();
        return new DatabaseCheck(context.getEnvironment(), flyway).run(part);
    }

    private Mono<CheckResult> issuer(String part) {
        return Mono.defer(() -> context.getBean(IssuerKeys.class).probe())
                .retry(COLD_START_RETRIES)
                .map(keys -> CheckResult.ok(part, "Usable signing keys: %s.".formatted(keys)))
                .onErrorResume(error -> Mono.just(CheckResult.failed(part, FailureCauses.describe(error), ISSUER_FIX)));
    }

    private Mono<CheckResult> webhooks(String part) {
        return context.getBeanFactory()
                .createBean(WebhookProbe.class)
                .probe()
                .collectList()
                .map(endpoints -> {
                    String failures = endpoints.stream()
                            .filter(endpoint -> endpoint.failure() != null)
                            .map(endpoint ->
                                    "No connection to %s: %s.".formatted(endpoint.endpoint(), endpoint.failure()))
                            .collect(joining(" "));
                    return failures.isEmpty()
                            ? CheckResult.ok(part, "Endpoints that take a connection: %s.".formatted(endpoints.size()))
                            : CheckResult.failed(part, failures, WEBHOOKS_FIX);
                });
    }
}
