package dev.emm.onboarding.benchmark;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** How many calls an immediate rotation waits for, one after another. Both sides mostly wait, and run at once. */
final class RotationRow {

    /** @param calls those of the median rotation */
    private record Rotations(Sample times, List<String> calls) {}

    private RotationRow() {}

    static void run(Bench bench, Both<Service> pair) {
        pair.forEach(service -> service.caller().rotate(service.bound(bench.scaled(100)), Service.AT_ONCE));
        Both<Rotations> rotations = rotate(bench, pair);
        bench.result(
                "calls in a row of an immediate rotation, and its time at 100 ms a call, median",
                rotations,
                it -> Figure.of("%d (%.0f ms)", it.calls().size(), it.times().median()),
                Target.NONE);
        bench.report()
                .note("This build's rotation calls "
                        + String.join(", ", rotations.current().calls()) + ".");
        bench.report()
                .note("The release's rotation calls "
                        + String.join(", ", rotations.released().calls()) + ".");
    }

    private static Both<Rotations> rotate(Bench bench, Both<Service> pair) {
        record Prepared(Service service, List<String> ids) {}
        Both<Prepared> sides = pair.map(service -> new Prepared(service, service.bound(bench.scaled(5))));
        bench.google().setLatency(LatencyRow.UPSTREAM);
        return sides.mapAtOnce(side -> time(bench.sideOf(side.service()), side.service(), side.ids()));
    }

    private static Rotations time(Bench bench, Service service, List<String> ids) {
        List<List<String>> calls = new ArrayList<>();
        List<Double> millis = new ArrayList<>();
        Sample whole = bench.measure(
                service,
                () -> Sample.of(() -> ids.forEach(id -> {
                    Instant start = Instant.now();
                    millis.add(service.caller().rotate(List.of(id), 1).median());
                    // The reaper's look follows the reply, and is no part of the rotation.
                    calls.add(bench.google().callsInARow(id, start, Instant.now()));
                })));
        var times = new Sample(millis, whole.elapsed(), List.of());
        calls.sort(Comparator.comparing(List::size));
        return new Rotations(times, calls.get((calls.size() - 1) / 2));
    }
}
