package dev.emm.onboarding.core.google;

import dev.emm.onboarding.core.problem.Problem;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The API that Google says is turned off, and the project in which it is. Neither need be the one that was called: a
 * token can take another API, and a call can be charged to another project.
 */
public record DisabledApi(String service, @Nullable String project) {

    private static final String SERVICE_MEMBER = "googleService";
    private static final String PROJECT_MEMBER = "googleProject";

    private static final Pattern SAYS_SO =
            Pattern.compile("SERVICE_DISABLED|accessNotConfigured|has not been used in project");

    // Each is in the metadata of the ErrorInfo, or in older replies only in the message's link to the console.
    private static final Pattern SERVICE =
            Pattern.compile("(?:\\bservice\"?\\s*[:=]\\s*\"?|/apis/api/)([a-z0-9.-]{1,64}\\.googleapis\\.com)\\b");
    private static final Pattern PROJECT = Pattern.compile(
            "(?:\\bconsumer\"?\\s*[:=]\\s*\"?projects/|[?&]project=|been used in project )([a-z0-9](?:[a-z0-9.:-]{0,98}[a-z0-9])?)");

    /** Adds what a reply's text names, if it is about an API that is off. It takes nothing else from that text. */
    public static Problem noteIn(Problem problem, String reply) {
        Optional<String> service =
                find(SERVICE, reply).filter(name -> SAYS_SO.matcher(reply).find());
        if (service.isEmpty()) {
            return problem;
        }
        Problem named = problem.with(SERVICE_MEMBER, service.get());
        return find(PROJECT, reply)
                .map(project -> named.with(PROJECT_MEMBER, project))
                .orElse(named);
    }

    public static Optional<DisabledApi> namedBy(Problem problem) {
        return Optional.ofNullable((String) problem.members().get(SERVICE_MEMBER))
                .map(service ->
                        new DisabledApi(service, (String) problem.members().get(PROJECT_MEMBER)));
    }

    /** The command that turns it on. */
    public String command() {
        return "gcloud services enable " + service + (project == null ? "" : " --project " + project);
    }

    private static Optional<String> find(Pattern pattern, String text) {
        Matcher found = pattern.matcher(text);
        return found.find() ? Optional.of(found.group(1)) : Optional.empty();
    }
}
