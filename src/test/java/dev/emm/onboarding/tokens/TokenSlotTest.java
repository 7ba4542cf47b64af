package dev.emm.onboarding.tokens;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

class TokenSlotTest {

    private static final Mono<AccessToken> REJECTED =
            ProblemType.KEY_REJECTED.because("Rejected.").toError();
    private static final Mono<AccessToken> WORKS = Mono.fromSupplier(() -> new AccessToken(
            new SecretText("token"), Instant.now(), Instant.now().plusSeconds(3_600)));

    private final List<Long> attemptsAt = new ArrayList<>();
    private Duration clock = Duration.ZERO;
    private TokenSlot slot = slotWithRetryMax(Duration.ofMinutes(1));

    @Test
    void aKeyThatKeepsFailingIsTriedAfterPausesThatGrowByASecond() {
        askTenTimesASecond(REJECTED, 16);

        assertThat(attemptsAt).containsExactly(0L, 100L, 1_100L, 3_100L, 6_100L, 10_100L, 15_100L);
    }

    @Test
    void aShortBackOffShortensThePausesToOneSecond() {
        slot = slotWithRetryMax(Duration.ofMillis(200));

        askTenTimesASecond(REJECTED, 4);

        assertThat(attemptsAt).containsExactly(0L, 100L, 1_100L, 2_100L, 3_100L);
    }

    @Test
    void aPauseThatGoogleAsksForIsKeptAndPassedOn() {
        Mono<AccessToken> throttled =
                Mono.error(new ProblemException(ProblemType.UNAVAILABLE.because("Later."), Duration.ofSeconds(30)));

        askTenTimesASecond(throttled, 10);

        assertThat(attemptsAt).hasSize(2);
        assertThat(ask(WORKS).handle((token, error) -> ((ProblemException) error).retryAfter()))
                .isCompletedWithValue(Duration.ofMillis(20_100));
    }

    @Test
    void aRepairedKeyServesAfterThePauseAndItsFailuresAreForgotten() {
        askTenTimesASecond(REJECTED, 600);
        clock = clock.plusSeconds(15);
        assertThat(ask(WORKS)).isCompleted();

        clock = clock.plusHours(1);
        assertThat(ask(REJECTED)).isCompletedExceptionally();
        assertThat(ask(WORKS)).isCompleted();
    }

    @Test
    void failuresOutliveAVerdictAgainstTheKeyButNoVerdictForItAndNoSwitch() {
        askTenTimesASecond(REJECTED, 1);
        TokenSlot failing = slot.succeededFor(key(1, Instant.EPOCH));

        slot = failing;
        assertThat(ask(WORKS)).isCompletedExceptionally();
        slot = failing.succeededFor(key(1, null));
        assertThat(ask(WORKS)).isCompleted();
        slot = failing.succeededFor(key(2, Instant.EPOCH));
        assertThat(ask(WORKS)).isCompleted();
    }

    @Test
    void nobodyWaitsForTheRetryOfAKeyThatIsKnownToFail() {
        askTenTimesASecond(REJECTED, 1);
        clock = clock.plusSeconds(1);

        assertThat(ask(Mono.never())).isNotDone();
        assertThat(ask(WORKS)).isCompletedExceptionally();
    }

    @Test
    void anExchangeIsSharedAndOutlivesTheRequestThatBeganIt() {
        Sinks.One<AccessToken> google = Sinks.one();
        ask(google.asMono()).cancel(true);
        List<CompletableFuture<IssuedToken>> others =
                Stream.generate(() -> ask(REJECTED)).limit(20).toList();

        assertThat(google.tryEmitValue(WORKS.block()).isSuccess()).isTrue();

        assertThat(others).allSatisfy(other -> assertThat(other).isCompletedWithValue(slot.cached()));
        assertThat(attemptsAt).hasSize(1);
    }

    @Test
    void aSlowExchangeGathersNoMoreThanThreeQuartersOfThePlaces() {
        assertThat(ask(Mono.never())).isNotDone();
        clock = clock.plusSeconds(1);

        assertThat(Stream.generate(() -> ask(WORKS)).limit(20).filter(request -> !request.isDone()))
                .hasSize(5);
    }

    @Test
    void anAuditIsRepeatedOnlyIfItFailed() {
        IssuedToken token = ask(WORKS).join();
        var writes = new AtomicInteger();
        Mono<Void> write = Mono.defer(() -> writes.incrementAndGet() == 1 ? REJECTED.then() : Mono.empty());

        assertThat(token.auditOnce("console", () -> write).toFuture()).isCompletedExceptionally();
        assertThat(token.isAuditedFor("console")).isFalse();
        assertThat(token.auditOnce("console", () -> write).repeat(3).then().toFuture())
                .isCompleted();

        assertThat(writes).hasValue(2);
        assertThat(token.isAuditedFor("console")).isTrue();
        assertThat(token.isAuditedFor("other")).isFalse();
    }

    private void askTenTimesASecond(Mono<AccessToken> google, int seconds) {
        for (int i = 0; i < 10 * seconds; i++) {
            assertThat(ask(google)).isCompletedExceptionally();
            clock = clock.plusMillis(100);
        }
    }

    private CompletableFuture<IssuedToken> ask(Mono<AccessToken> google) {
        return slot.obtain(knownToFail -> google.doFirst(() -> attemptsAt.add(clock.toMillis())))
                .toFuture();
    }

    private TokenSlot slotWithRetryMax(Duration retryMax) {
        return new TokenSlot(key(1, null), new TokenPolicy(() -> clock.toNanos(), retryMax, 8));
    }

    private static CurrentKey key(int version, Instant foundDeadAt) {
        var stored = new SecretVersion("secret", version);
        return new CurrentKey(
                new ServiceAccount("esa@example.com", null, KeyType.PKCS12, stored, Instant.EPOCH), foundDeadAt);
    }
}
