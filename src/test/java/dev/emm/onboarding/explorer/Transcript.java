package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.testing.Response;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** What happened in one trial, in order of time. It is put into words only for a history that has failed. */
final class Transcript {

    private record Line(Instant at, Supplier<String> text) {}

    private final Instant start = Instant.now();
    private final List<Line> lines = new CopyOnWriteArrayList<>();

    void add(Supplier<String> text) {
        lines.add(new Line(Instant.now(), text));
    }

    String print(SimulatedGoogle google, String id) {
        List<Line> all = new ArrayList<>(lines);
        google.calls().of(id).forEach(call -> all.add(new Line(call.arrivedAt(), () -> "        " + describe(call))));
        google.calls()
                .of(SecretManagerEndpoint.MIRROR + "/" + id)
                .forEach(call -> all.add(new Line(call.arrivedAt(), () -> "        mirror:" + describe(call))));
        all.sort(Comparator.comparing(Line::at));
        var text = new StringBuilder();
        boolean inCalls = false;
        for (Line line : all) {
            String words = line.text().get();
            boolean isCall = words.startsWith("        ");
            text.append(
                    isCall && inCalls
                            ? ", " + words.strip()
                            : String.format(
                                    Locale.ROOT,
                                    "%n%6d ms  %s",
                                    Duration.between(start, line.at()).toMillis(),
                                    words));
            inCalls = isCall;
        }
        return text + "\n" + holdings(google, id);
    }

    static String describe(Response response) {
        JsonNode body = response.text().isEmpty() ? Json.object() : response.json();
        return Stream.of(
                        "/type",
                        "/detail",
                        "/state",
                        "/serviceAccount/email",
                        "/serviceAccount/secretVersion",
                        "/work/goal",
                        "/work/status",
                        "/work/problem/detail",
                        "/health/status",
                        "/health/reason")
                .map(pointer -> body.at(pointer).asString(""))
                .filter(value -> !value.isEmpty())
                .map(value -> value.replaceAll("^urn:.*:|^projects/.*/(?=versions)|@sandbox.*", ""))
                .collect(Collectors.joining(" ", response.status() + " ", ""));
    }

    private static String describe(RecordedCall call) {
        String outcome = call.fault()
                .map(kind -> "!" + kind + (call.acted() ? "(acted)" : ""))
                .orElse(call.acted() ? "" : "(refused)");
        return call.method() + outcome;
    }

    private static String holdings(SimulatedGoogle google, String id) {
        SimulatedEnterprise truth = google.playEmm().enterprise(id);
        Stream<String> versions = google.secretManager().versionsOf(id).stream()
                .map(version -> "  version %s: %s%s, %s"
                        .formatted(
                                version.number(),
                                version.state(),
                                version.destroyAt() == null ? "" : " until it is destroyed",
                                google.accounts()
                                        .identify(version.bytes())
                                        .map(key -> "%s %s key %.6s of %s"
                                                .formatted(
                                                        key.live() ? "live" : "dead",
                                                        key.type().wireName(),
                                                        key.id(),
                                                        key.accountEmail()))
                                        .orElse("no key")));
        String head = "Google: %s, account %s %s"
                .formatted(
                        truth.enrolled() ? "enrolled" : "unenrolled",
                        truth.accountSet(),
                        google.custody().breachesOf(id));
        return Stream.concat(Stream.of(head), versions)
                .collect(Collectors.joining("\n"))
                .replaceAll("@sandbox\\S*", "");
    }
}
