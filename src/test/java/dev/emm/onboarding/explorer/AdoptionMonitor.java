package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.time.Instant;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;

/** Holds each adoption that the service has made by itself against what Google had at that moment. */
final class AdoptionMonitor {

    private final Trial trial;
    private final Truth truth;
    private final Set<String> breaches = new TreeSet<>();
    private final Set<String> rotatedOut = new HashSet<>();

    AdoptionMonitor(Trial trial) {
        this.trial = trial;
        this.truth = new Truth(trial);
        String current = "";
        for (JsonNode event : trial.events()) {
            String type = event.path("type").asString();
            if (type.equals("KEY_ROTATED")) {
                rotatedOut.add(current);
            }
            if (type.matches("KEY_STORED|KEY_ROTATED|KEY_IMPORTED")) {
                Optional<SimulatedAccounts.KnownKey> key = keyOf(event);
                current = key.map(SimulatedAccounts.KnownKey::id).orElse("");
                if (type.equals("KEY_IMPORTED")
                        && event.path("actor").asString().equals("system")) {
                    key.ifPresent(adopted -> judge(event, adopted));
                }
            }
        }
    }

    Set<String> breaches() {
        return breaches;
    }

    /** The keys that were current until a rotation. */
    Set<String> rotatedOut() {
        return rotatedOut;
    }

    private void judge(JsonNode event, SimulatedAccounts.KnownKey key) {
        Instant at = Instant.parse(event.path("at").asString());
        if (rotatedOut.contains(key.id())) {
            breaches.add("adoption: it undid a rotation");
        }
        if (event.path("from").asString("").startsWith("UNENROLL") && !truth.wasStoredAfterADelete(key)) {
            breaches.add("adoption: it undid an offboarding");
        }
        // An answer is as old as Google's lag and the time that it took to come.
        Instant asked = at.minus(trial.google().behaviour().get(Trait.BINDING_LAG, trial.id()))
                .minus(Stage.TIMEOUT);
        boolean wasBound =
                trial.google().playEmm().accountsSet(trial.id(), asked, at).contains(key.accountEmail());
        // A minted key that a start-over has dropped need only work. Another system's binding then looks like an
        // incident.
        boolean boundElsewhere = event.path("from").asString("").equals("KEY_REQUESTED")
                && trial.saw(Trial.Mark.REBOUND_ELSEWHERE)
                && !trial.google().playEmm().accountsSet(trial.id(), asked, at).contains("");
        if (event.path("to").asString().equals("BOUND")
                && !wasBound
                && !boundElsewhere
                && !truth.is(Trait.UNSET_ACCOUNT_READS)) {
            breaches.add("adoption: it recorded an unbound account as bound");
        }
    }

    /** An event of a PKCS#12 key may have no id, but then it names the version. */
    private Optional<SimulatedAccounts.KnownKey> keyOf(JsonNode event) {
        String version = event.path("secretVersion").asString("");
        return trial.google().accounts().keysOf(trial.id()).stream()
                .filter(key -> key.id().equals(event.path("keyId").asString("")))
                .findFirst()
                .or(() -> truth.versions().stream()
                        .filter(it -> version.endsWith("/" + it.number()))
                        .findFirst()
                        .flatMap(truth::keyIn));
    }
}
