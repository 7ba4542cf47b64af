package dev.emm.onboarding.cli.check;

import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.google.DisabledApi;
import dev.emm.onboarding.core.problem.Problem;
import java.util.List;
import java.util.stream.Stream;

/** What an operator should do about a failed call to each of Google's services, by Google's reason code. */
enum GoogleAdvice {
    TOKENS(
            "iamcredentials.googleapis.com",
            "emm.google.token-url",
            "Check that emm.google.credentials is a live key of the master account, or Workload Identity's binding."),
    PLAY_EMM(
            "androidenterprise.googleapis.com",
            "emm.google.api-url",
            "Check that emm.google.credentials is the account that Google has registered as your EMM's."),
    SECRET_MANAGER(
            "secretmanager.googleapis.com",
            "emm.secrets.location",
            "Check the master account, emm.secrets.project and emm.secrets.location.");

    /** A problem's words from here on are meant for the caller of a route. */
    private static final String FOR_CALLERS = " The request is not at fault.*";

    private final String host;
    private final String addressSetting;
    private final String whenRefused;

    GoogleAdvice(String host, String addressSetting, String whenRefused) {
        this.host = host;
        this.addressSetting = addressSetting;
        this.whenRefused = whenRefused;
    }

    CheckResult on(String part, Problem problem) {
        String cause = problem.detail().replaceFirst(FOR_CALLERS, "");
        List<String> codes = Stream.of("googleCause", "googleReason", "googleStatus")
                .flatMap(member -> Stream.ofNullable(problem.members().get(member)))
                .map(Object::toString)
                .toList();
        String untold = codes.stream().filter(code -> !cause.contains(code)).collect(joining(", "));
        return CheckResult.failed(
                part,
                untold.isEmpty() ? cause : "%s Google says: %s.".formatted(cause, untold),
                DisabledApi.namedBy(problem).map(GoogleAdvice::enable).orElseGet(() -> fix(codes)));
    }

    private static String enable(DisabledApi api) {
        return "Run: " + api.command();
    }

    private String fix(List<String> codes) {
        return switch (codes.isEmpty() ? "UNAVAILABLE" : codes.get(0)) {
            case "SERVICE_DISABLED", "accessNotConfigured" -> enable(new DisabledApi(host, null));
            case "invalid_grant" -> "Check this machine's clock, then emm.google.credentials.";
            case "BILLING_DISABLED" -> "Link a billing account to the project.";
            case "SECURITY_POLICY_VIOLATED", "vpcServiceControls" ->
                "Admit this service to %s in the VPC Service Controls perimeter.".formatted(host);
            case "RESOURCE_EXHAUSTED", "RATE_LIMIT_EXCEEDED", "rateLimitExceeded", "429" ->
                "The quota is used up. Try again in a minute.";
            case "UNAVAILABLE", "DEADLINE_EXCEEDED", "UNKNOWN" ->
                "Check %s and the way to Google: DNS, the firewall, the proxy and the trusted certificates."
                        .formatted(addressSetting);
            default -> whenRefused;
        };
    }
}
