package dev.emm.onboarding.explorer;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes steps out of a failed history for as long as it fails in the same way. */
final class Shrinker {

    private static final int ROUNDS = 3;

    private final Stage stage;

    Shrinker(Stage stage) {
        this.stage = stage;
    }

    /** Histories mostly wait, so each round tries every step at once, and then ever more of the needless ones together. */
    Finding shrink(Finding finding) {
        Finding shortest = finding;
        for (int round = 0; round < ROUNDS; round++) {
            History history = shortest.history();
            List<Integer> needless = stillFailing(
                            history.numbers().stream().map(number -> history.without(List.of(number))), finding)
                    .flatMap(it -> it.history().omitted().stream())
                    .filter(history.numbers()::contains)
                    .toList();
            if (needless.isEmpty()) {
                break;
            }
            shortest = stillFailing(
                            IntStream.rangeClosed(1, needless.size())
                                    .mapToObj(count -> history.without(needless.subList(0, count))),
                            finding)
                    .reduce(shortest, (longer, shorter) -> shorter);
            if (shortest.history().omitted().containsAll(needless)) {
                break;
            }
        }
        return shortest;
    }

    private Stream<Finding> stillFailing(Stream<History> candidates, Finding original) {
        return candidates.map(stage::play).toList().stream()
                .map(CompletableFuture::join)
                .filter(it -> it.breaches().containsAll(original.breaches()));
    }
}
