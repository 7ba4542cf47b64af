package dev.emm.onboarding.tokens;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

class ReadBatcherTest {

    private final List<Set<String>> reads = new ArrayList<>();
    private final List<CompletableFuture<String>> answers = new ArrayList<>();
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final ReadBatcher<String> batcher = new ReadBatcher<>(this::read, time);

    @Test
    void thoseWhoAskDuringAReadShareTheNextOne() {
        var alone = batcher.soon("a").toFuture();
        var later =
                Mono.zip(batcher.soon("a"), batcher.soon("b"), String::concat).toFuture();

        answers.get(0).complete("first");
        answers.get(1).complete("second");

        assertThat(reads).containsExactly(Set.of("a"), Set.of("a", "b"));
        assertThat(alone).isCompletedWithValue("first");
        assertThat(later).isCompletedWithValue("secondsecond");
    }

    @Test
    void aReadThatHangsHoldsUpNoOther() {
        var stuck = batcher.soon("a").toFuture();
        var next = batcher.soon("b").toFuture();

        time.advanceTimeBy(ReadBatcher.LINGER);
        answers.get(1).complete("second");

        assertThat(stuck).isNotDone();
        assertThat(next).isCompletedWithValue("second");
    }

    @Test
    void aBatchedCallerWaitsForCompanyButNotForLong() {
        assertThat(batcher.batched("a").toFuture()).isNotDone();
        assertThat(batcher.batched("b").toFuture()).isNotDone();
        assertThat(reads).isEmpty();

        time.advanceTimeBy(ReadBatcher.LINGER);

        assertThat(reads).containsExactly(Set.of("a", "b"));
    }

    @Test
    void aFailureOrAHangUpTouchesNoLaterCaller() {
        var failing = batcher.soon("a").toFuture();
        batcher.soon("b").toFuture().cancel(true);
        var next = batcher.soon("b").toFuture();

        answers.get(0).completeExceptionally(new IllegalStateException());
        answers.get(1).complete("second");

        assertThat(failing).isCompletedExceptionally();
        assertThat(next).isCompletedWithValue("second");
    }

    private Mono<String> read(Set<String> ids) {
        var answer = new CompletableFuture<String>();
        reads.add(ids);
        answers.add(answer);
        return Mono.fromFuture(answer);
    }
}
