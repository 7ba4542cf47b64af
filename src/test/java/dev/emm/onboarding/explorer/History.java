package dev.emm.onboarding.explorer;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What happens to one enterprise. The seed fixes every step, though not how the steps interleave with the service's work.
 *
 * @param omitted the numbers of the steps that shrinking has taken out
 */
record History(long seed, Opening opening, List<Step> steps, Set<Integer> omitted) {

    /** A mirror is a setting of the replicas, so seeds have it or lack it a thousand in a row. */
    boolean hasMirror() {
        return (seed - 1) / 1000 % 2 == 0;
    }

    List<Integer> numbers() {
        return IntStream.range(0, steps.size())
                .filter(number -> !omitted.contains(number))
                .boxed()
                .toList();
    }

    History without(Collection<Integer> numbers) {
        Set<Integer> all = new TreeSet<>(omitted);
        all.addAll(numbers);
        return new History(seed, opening, steps, all);
    }

    /** The options that run it again, several times, since timing varies. */
    String options() {
        String omit = omitted.stream().map(String::valueOf).collect(Collectors.joining(","));
        return "-Dexplorer.replay=" + seed + (omit.isEmpty() ? "" : ":" + omit);
    }

    /** The history that {@link #options()} names. */
    static History parse(String replay) {
        String[] parts = replay.split("[:,]", -1);
        return HistoryGenerator.draw(Long.parseLong(parts[0]))
                .without(Arrays.stream(parts).skip(1).map(Integer::valueOf).toList());
    }
}
