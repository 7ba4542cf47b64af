package dev.emm.onboarding.explorer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The first of the histories that {@code ./mvnw -Pexplore verify} runs. */
class ExplorerIT {

    private static final int HISTORIES = 200;

    @Test
    @Tag("slow")
    void noHistoryLosesAKeyOrLeavesAWrongRecord() {
        Explorer explorer = Explorer.explore(1, HISTORIES);

        assertThat(explorer.examples()).as(explorer::summary).isEmpty();
        assertThat(explorer.findings().stream().mapToInt(Finding::faults).sum()).isGreaterThan(HISTORIES);
        assertThat(explorer.findings()).extracting(Finding::ending).contains("BOUND", "ENROLLED", "UNENROLLED");
    }

    @Test
    void aPrintedHistoryCanBeRunAgain() {
        History shrunk = HistoryGenerator.draw(7).without(List.of(0, 2));

        History again = History.parse(shrunk.options().replace("-Dexplorer.replay=", ""));

        assertThat(texts(again)).isEqualTo(texts(shrunk)).isNotEqualTo(texts(HistoryGenerator.draw(7)));
    }

    private static List<String> texts(History history) {
        return history.numbers().stream()
                .map(number -> history.steps().get(number).text())
                .toList();
    }
}
