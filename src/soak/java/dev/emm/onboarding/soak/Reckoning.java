package dev.emm.onboarding.soak;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/** Counts what was done to the service and what came of it, from the simulator's and the database's own state. */
record Reckoning(World world, List<Journey> journeys, Report report) {

    private static final String ROWS =
            "SELECT id, state, key_id, key_type, work_goal, work_status, work_problem::text FROM enterprise";

    void write(Outages outages, Console console, List<String> broken) {
        report.row("onboardings", journeys.size());
        Stream<Journey.Sequel> sequels = journeys.stream().map(Journey::sequel);
        report.row("then went on to", list(tally(sequels.filter(it -> it != Journey.Sequel.NONE))));
        report.row("answers to callers", list(console.answers()));
        List<RecordedCall> calls = world.google().calls().all();
        report.row("calls to Google", calls.size());
        report.row(
                "faults injected",
                calls.stream().filter(call -> call.fault().isPresent()).count());
        report.row("faults by kind", list(tally(calls.stream().flatMap(call -> call.fault().stream()))));
        for (Outages.Kind kind : Outages.Kind.values()) {
            report.row(kind.label, outages.count(kind));
        }
        List<SimulatedEnterprise> atGoogle = world.google().playEmm().enterprises();
        report.row(
                "keys minted",
                atGoogle.stream().mapToInt(SimulatedEnterprise::keysMinted).sum());
        judge(broken);
    }

    private void judge(List<String> broken) {
        Map<Object, Map<String, Object>> rows =
                world.database().sql(ROWS).stream().collect(toMap(row -> row.get("id"), Function.identity()));
        List<String> shortfalls = journeys.stream()
                .flatMap(journey -> journey.shortfall(rows.getOrDefault(journey.id(), Map.of())).stream())
                .toList();
        report.row("at their goal", journeys.size() - shortfalls.size());
        report.row("stranded", enterprisesWith("stranded", broken));
        report.row("stuck", enterprisesWith("stuck", broken));
        report.row("blocked", world.database().value("SELECT count(*) FROM enterprise WHERE work_status = 'BLOCKED'"));
        report.row("with a dead key enabled", enterprisesWith("dead key", broken));
        report.row("breaches of any promise", broken.size());
        report.fail(Stream.concat(broken.stream(), shortfalls.stream()).toList());
        Stream.concat(broken.stream(), shortfalls.stream())
                .map(Reckoning::enterpriseOf)
                .distinct()
                .limit(5)
                .forEach(this::printStory);
    }

    /** The simulator and the database end with the run, so this is all that is left to debug from. */
    private void printStory(String id) {
        System.out.println("\nThe calls and events of " + id);
        world.google().calls().of(id).forEach(System.out::println);
        world.database()
                .sql("SELECT at, type, to_state, key_id FROM event WHERE enterprise_id = ? ORDER BY id", id)
                .forEach(System.out::println);
    }

    private static long enterprisesWith(String breach, List<String> broken) {
        return broken.stream()
                .filter(it -> it.startsWith(breach + ":"))
                .map(Reckoning::enterpriseOf)
                .distinct()
                .count();
    }

    private static String enterpriseOf(String failure) {
        return failure.substring(failure.lastIndexOf('(') + 1, failure.length() - 1);
    }

    private static Map<String, Long> tally(Stream<? extends Enum<?>> kinds) {
        return kinds.map(kind -> kind.name().toLowerCase(Locale.ROOT).replace('_', ' '))
                .collect(groupingBy(Function.identity(), TreeMap::new, counting()));
    }

    private static String list(Map<String, ? extends Number> counts) {
        return counts.entrySet().stream()
                .map(count -> count.getKey() + ": " + count.getValue())
                .collect(joining(", "));
    }
}
