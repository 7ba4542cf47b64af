package dev.emm.onboarding.cli.check;

import static java.util.stream.Collectors.joining;

import com.google.cloud.secretmanager.v1.SecretManagerServiceClient;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.google.secretmanager.PermissionProbe;
import dev.emm.onboarding.core.google.secretmanager.PermissionProbe.Unconfirmed;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import org.springframework.beans.factory.config.AutowireCapableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;
import reactor.core.publisher.Mono;

/** Tries Google's three services with calls that name no enterprise and change nothing. */
final class GoogleChecks {

    /** Reserved for examples, so it is no customer's. */
    private static final String NOBODYS_DOMAIN = "example.com";

    private final AutowireCapableBeanFactory beans;
    private final Environment environment;

    GoogleChecks(ConfigurableApplicationContext context) {
        this.beans = context.getBeanFactory();
        this.environment = context.getEnvironment();
    }

    Mono<CheckResult> masterAccount(String part) {
        MasterAccount master = beans.getBean(MasterAccount.class);
        return master.token()
                .then(master.email().defaultIfEmpty("The platform's identity"))
                .map(name -> CheckResult.ok(part, name + " gets a token."))
                .onErrorResume(ProblemException.class, e -> Mono.just(GoogleAdvice.TOKENS.on(part, e.problem())));
    }

    Mono<CheckResult> playEmm(String part) {
        return beans.getBean(PlayEmmClient.class)
                .list(NOBODYS_DOMAIN)
                .flatMap(Outcome::orError)
                .thenReturn(CheckResult.ok(part, "The master account may call it."))
                .onErrorResume(ProblemException.class, e -> Mono.just(GoogleAdvice.PLAY_EMM.on(part, e.problem())));
    }

    Mono<CheckResult> secretManager(String part) {
        return tryRole(part, permissions(), "emm.secrets.project");
    }

    /** Reads the setting itself, so that a failure of the other beans is not told twice where there is no mirror. */
    Mono<CheckResult> mirror(String part) {
        String setting = "emm.secrets.mirror-project";
        return StringUtils.hasText(environment.getProperty(setting))
                ? tryRole(part, permissions().ofMirror().orElseThrow(), setting)
                : Mono.just(CheckResult.ok(part, "There is none, so each key exists only once."));
    }

    private PermissionProbe permissions() {
        return new PermissionProbe(
                beans.getBean(SecretManagerServiceClient.class), beans.getBean(SecretsSettings.class));
    }

    private static Mono<CheckResult> tryRole(String part, PermissionProbe permissions, String setting) {
        return permissions.probe().map(unconfirmed -> judge(part, permissions.parent(), setting, unconfirmed));
    }

    private static CheckResult judge(String part, String parent, String setting, List<Unconfirmed> unconfirmed) {
        if (unconfirmed.isEmpty()) {
            return CheckResult.ok(part, "The role is complete in %s.".formatted(parent));
        }
        String denied = unconfirmed.stream().map(Unconfirmed::permission).collect(joining(", "));
        return unconfirmed.stream()
                .filter(it -> !it.isMissingFromRole())
                .findFirst()
                .map(other -> GoogleAdvice.SECRET_MANAGER.on(part, other.answer()))
                .orElse(CheckResult.failed(
                        part,
                        "Denied in %s: %s.".formatted(parent, denied),
                        "Check %s, and give the master account the IAM role of docs/deployment.md."
                                .formatted(setting)));
    }
}
