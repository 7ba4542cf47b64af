package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.common.collect.Sets;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;

/** The simulator's two projects, and what the service's role allows in each. */
public enum Project {
    MAIN(
            SimulatedAccounts.PROJECT,
            "421700000017",
            Set.of("secretmanager.versions.disable", "secretmanager.versions.destroy")),
    MIRROR("sandbox-mirror", "421700000023", Set.of());

    private static final Set<String> IN_BOTH = Set.of(
            "secretmanager.secrets.create",
            "secretmanager.secrets.get",
            "secretmanager.secrets.list",
            "secretmanager.versions.add",
            "secretmanager.versions.access",
            "secretmanager.versions.list");

    private final String id;
    private final String number;

    @SuppressWarnings("ImmutableEnumChecker") // Set.of
    private final Set<String> alsoAllowed;

    Project(String id, String number, Set<String> alsoAllowed) {
        this.id = id;
        this.number = number;
        this.alsoAllowed = alsoAllowed;
    }

    public String id() {
        return id;
    }

    public String number() {
        return number;
    }

    /** The project that a resource name gives by id or by number. */
    static Optional<Project> in(String name) {
        return Arrays.stream(values())
                .filter(it -> name.matches("projects/(" + it.id + "|" + it.number + ")(/.*)?"))
                .findFirst();
    }

    /** The permissions that docs/deployment.md gives the service in this project. A test keeps the two equal. */
    public Set<String> role() {
        return Sets.union(IN_BOTH, alsoAllowed);
    }
}
