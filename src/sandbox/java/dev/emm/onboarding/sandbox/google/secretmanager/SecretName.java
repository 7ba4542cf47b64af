package dev.emm.onboarding.sandbox.google.secretmanager;

import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A secret's resource name.
 *
 * @param location present for a regional secret
 */
record SecretName(Project project, @Nullable String location, String id) {

    private static final String VERSIONS = "/versions/";
    private static final Pattern FORM =
            Pattern.compile("projects/([^/]+)(?:/locations/([a-z0-9-]+))?/secrets/([\\w-]{1,255})");

    static SecretName parse(String name) {
        Matcher parts = FORM.matcher(name);
        if (!parts.matches()) {
            throw Cause.INVALID.because("[" + name + "] is not the name of a secret.");
        }
        Project project = Project.in(name)
                .orElseThrow(
                        () -> Cause.FORBIDDEN.because("Permission denied on resource project " + parts.group(1) + "."));
        return new SecretName(project, parts.group(2), parts.group(3));
    }

    /** The secret in a version's name. */
    static SecretName ofVersion(String name) {
        int end = name.lastIndexOf(VERSIONS);
        if (end < 0) {
            throw Cause.INVALID.because("[" + name + "] is not the name of a version.");
        }
        return parse(name.substring(0, end));
    }

    /** The number or alias in a version's name. */
    static String versionIn(String name) {
        return name.substring(name.lastIndexOf('/') + 1);
    }

    /** The secret's id in any name, however malformed the rest is. */
    static String idIn(String name) {
        String[] parts = name.split("/secrets/", 2);
        return parts.length < 2 ? "" : parts[1].split("/", 2)[0];
    }

    String version(int number) {
        return this + VERSIONS + number;
    }

    /** The name as replies give it, with the project by number. */
    @Override
    public String toString() {
        return "projects/" + project.number() + (location == null ? "" : "/locations/" + location) + "/secrets/" + id;
    }
}
