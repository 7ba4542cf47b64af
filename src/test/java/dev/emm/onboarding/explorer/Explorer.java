package dev.emm.onboarding.explorer;

import com.google.common.collect.Lists;
import dev.emm.onboarding.testing.NativeSignatures;
import dev.emm.onboarding.testing.Patiently;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * Runs seeded histories against the unchanged service, and prints a short one for each kind of breach. The
 * {@code explore} profile of {@code pom.xml} runs it, and lists its options.
 */
public final class Explorer {

    /** The simulator forgets nothing, so a long run takes a new stage after so many histories. */
    private static final int PER_STAGE = 5000;

    private static final int MOST_KINDS_SHRUNK = Integer.getInteger("explorer.shrink", 3);
    private static final int REPLAYS = 20;
    private static final int ANNOUNCED_OF_A_KIND = 3;
    private static final int PROGRESS_EVERY = 1000;

    private final List<Finding> findings = new CopyOnWriteArrayList<>();
    private final Map<Set<String>, Finding> examples = new ConcurrentHashMap<>();
    private final Map<Set<String>, Integer> announced = new LinkedHashMap<>();
    private final Instant start = Instant.now();
    private int ended;

    private Explorer() {}

    public static void main(String[] arguments) {
        NativeSignatures.install();
        String replay = System.getProperty("explorer.replay", "");
        Explorer done = replay.isEmpty()
                ? explore(Long.getLong("explorer.seed", 1), Integer.getInteger("explorer.histories", 20_000))
                : run(Collections.nCopies(REPLAYS, History.parse(replay)));
        done.examples().forEach(System.out::println);
        System.out.printf("%s%nIt took %s s.%n", done.summary(), done.seconds());
        System.exit(done.examples().isEmpty() ? 0 : 1);
    }

    /** Runs the histories of so many seeds in a row. */
    static Explorer explore(long firstSeed, int histories) {
        return run(LongStream.range(firstSeed, firstSeed + histories)
                .mapToObj(HistoryGenerator::draw)
                .toList());
    }

    List<Finding> findings() {
        return findings;
    }

    /** One finding for each kind of breach. */
    List<Finding> examples() {
        return List.copyOf(examples.values());
    }

    String summary() {
        Map<String, Long> endings =
                findings.stream().collect(Collectors.groupingBy(Finding::ending, TreeMap::new, Collectors.counting()));
        Map<String, List<Long>> seeds = new TreeMap<>();
        findings.forEach(finding -> finding.breaches()
                .forEach(breach -> seeds.computeIfAbsent(breach, first -> new ArrayList<>())
                        .add(finding.history().seed())));
        var text = new StringBuilder(
                "%s histories, %s requests, %s calls that met a fault, %s histories with a breach.%nEndings: %s"
                        .formatted(
                                findings.size(),
                                findings.stream().mapToInt(Finding::requests).sum(),
                                findings.stream().mapToInt(Finding::faults).sum(),
                                findings.stream().filter(Finding::isBreach).count(),
                                endings));
        seeds.forEach((breach, all) -> text.append(String.format(
                Locale.ROOT,
                "%n%6d x %s; first seeds %s",
                all.size(),
                breach,
                all.stream().limit(8).toList())));
        return text.toString();
    }

    private static Explorer run(List<History> histories) {
        var explorer = new Explorer();
        Map<Boolean, List<History>> byMirror = histories.stream().collect(Collectors.groupingBy(History::hasMirror));
        List<CompletableFuture<Void>> stages = new ArrayList<>();
        byMirror.forEach((withMirror, alike) ->
                Lists.partition(alike, PER_STAGE).forEach(part -> stages.add(explorer.play(withMirror, part))));
        stages.forEach(CompletableFuture::join);
        return explorer;
    }

    /** A long run shows what it finds at once, before any shrinking. */
    private synchronized Finding announce(Finding finding) {
        if (finding.isBreach() && announced.merge(finding.breaches(), 1, Integer::sum) <= ANNOUNCED_OF_A_KIND) {
            System.out.println(finding);
        }
        if (++ended % PROGRESS_EVERY == 0) {
            System.out.printf("%s histories have run in %s s. Breaches: %s%n", ended, seconds(), announced);
        }
        return finding;
    }

    private long seconds() {
        return Duration.between(start, Instant.now()).toSeconds();
    }

    /** It returns once every history has begun. The last ones mostly wait, and the next stage can fill meanwhile. */
    private CompletableFuture<Void> play(boolean withMirror, List<History> histories) {
        var stage = new Stage(withMirror);
        List<CompletableFuture<Finding>> playing = histories.stream()
                .map(history -> stage.play(history).thenApply(this::announce))
                .toList();
        return Patiently.meanwhile(() -> {
            try (stage) {
                collect(stage, playing.stream().map(CompletableFuture::join).toList());
                return null;
            }
        });
    }

    private void collect(Stage stage, List<Finding> played) {
        findings.addAll(played);
        played.stream()
                .filter(Finding::isBreach)
                .sorted(Comparator.comparingInt(
                        finding -> finding.history().numbers().size()))
                .forEachOrdered(finding -> {
                    if (!examples.containsKey(finding.breaches())) {
                        boolean shrinks = examples.size() < MOST_KINDS_SHRUNK;
                        examples.put(finding.breaches(), shrinks ? new Shrinker(stage).shrink(finding) : finding);
                    }
                });
    }
}
