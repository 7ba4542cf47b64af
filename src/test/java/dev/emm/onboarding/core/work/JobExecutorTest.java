package dev.emm.onboarding.core.work;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.GoogleSettings;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class JobExecutorTest {

    private static final Duration ANY = Duration.ofSeconds(1);
    private static final URI NOWHERE = URI.create("http://127.0.0.1:1");

    private final List<CompletableFuture<Void>> started = new ArrayList<>();
    private final JobExecutor slots = new JobExecutor(
            new BackgroundTasks(new GoogleSettings("none", NOWHERE, NOWHERE, ANY)),
            new WorkSettings(ANY, ANY, ANY, ANY, ANY, ANY, ANY, 2),
            new SimpleMeterRegistry());

    @Test
    void aSlotThatComesFreeGoesToTheNextInLine() {
        lineUp(4);
        assertThat(started).hasSize(2);

        started.get(0).complete(null);

        assertThat(started).hasSize(3);
    }

    @Test
    void aLongLineDoesNotStarveThePoll() {
        lineUp(100);
        assertThat(slots.lend(1, Mono::just).block()).isNull();

        started.get(0).complete(null);

        assertThat(started).hasSize(2);
        assertThat(slots.lend(1, Mono::just).block()).isOne();
        assertThat(started).as("the slot that the poll did not fill").hasSize(3);
    }

    @Test
    void pollsThatOverlapAndNewWorkShareOneLimit() {
        var claimed = new CompletableFuture<Boolean>();
        IntFunction<Mono<Boolean>> poll = lent -> Mono.fromFuture(claimed)
                .doOnNext(answer -> IntStream.range(0, lent).forEach(slot -> slots.runNow(job())));
        List<CompletableFuture<Boolean>> polls =
                Stream.generate(() -> slots.lend(10, poll).toFuture()).limit(3).toList();
        lineUp(1);

        claimed.complete(true);

        assertThat(polls).allMatch(CompletableFuture::isDone);
        assertThat(started).hasSize(2);
    }

    private Mono<Void> job() {
        var end = new CompletableFuture<Void>();
        return Mono.fromFuture(end).doFirst(() -> started.add(end));
    }

    private void lineUp(int jobs) {
        for (int i = 0; i < jobs; i++) {
            slots.runInTurn(job());
        }
    }
}
