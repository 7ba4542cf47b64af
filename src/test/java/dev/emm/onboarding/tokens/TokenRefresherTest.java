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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.scheduler.VirtualTimeScheduler;

class TokenRefresherTest {

    private static final Mono<AccessToken> REJECTED =
            ProblemType.KEY_REJECTED.because("Rejected.").toError();
    private static final Mono<AccessToken> WORKS = Mono.fromSupplier(() -> new AccessToken(
            new SecretText("token"), Instant.now(), Instant.now().plusSeconds(3_600)));

    private final List<Long> attemptsAt = new ArrayList<>();
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private TokenRefresher refresher = new TokenRefresher(time, Duration.ofMinutes(1), 8);
    private TokenSlot slot = new TokenSlot(key(1, null));

    @Test
    void aKeyThatKeepsFailingIsTriedAfterPausesThatGrow() {
        askTenTimesASecond(REJECTED, 16);

        assertThat(attemptsAt).containsExactly(0L, 100L, 1_100L, 2_600L, 4_900L, 8_300L, 13_400L);
    }

    @Test
    void aShortBackOffShortensThePausesToOneSecond() {
        refresher = new TokenRefresher(time, Duration.ofMillis(200), 8);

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
        time.advanceTimeBy(Duration.ofSeconds(15));
        assertThat(ask(WORKS)).isCompleted();

        time.advanceTimeBy(Duration.ofHours(1));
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
        time.advanceTimeBy(Duration.ofSeconds(1));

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

        assertThat(others).allSatisfy(other -> assertThat(other).isCompletedWithValue(refresher.freshToken(slot)));
        assertThat(attemptsAt).hasSize(1);
    }

    @Test
    void aSlowExchangeGathersNoMoreThanThreeQuartersOfThePlaces() {
        assertThat(ask(Mono.never())).isNotDone();
        time.advanceTimeBy(Duration.ofSeconds(1));

        assertThat(Stream.generate(() -> ask(WORKS)).limit(20).filter(request -> !request.isDone()))
                .hasSize(5);
    }

    @Test
    void theOldTokenIsServedWhileRefreshesFailUntilItExpires() {
        IssuedToken old = ask(WORKS).join();
        time.advanceTimeBy(Duration.ofMinutes(51));

        assertThat(Stream.generate(() -> ask(REJECTED).join()).limit(5)).containsOnly(old);
        assertThat(attemptsAt).as("the pause holds all the same").hasSize(3);

        time.advanceTimeBy(Duration.ofMinutes(9));
        assertThat(ask(REJECTED)).isCompletedExceptionally();
    }

    @Test
    void theOldTokenIsServedWhileARefreshHangsAndTheNewOneOnceItComes() {
        IssuedToken old = ask(WORKS).join();
        time.advanceTimeBy(Duration.ofMinutes(51));
        Sinks.One<AccessToken> google = Sinks.one();

        CompletableFuture<IssuedToken> first = ask(google.asMono());
        assertThat(first).isNotDone();
        time.advanceTimeBy(Duration.ofSeconds(3));

        assertThat(first).isCompletedWithValue(old);
        assertThat(ask(WORKS)).isCompletedWithValue(old);
        assertThat(google.tryEmitValue(WORKS.block()).isSuccess()).isTrue();
        assertThat(ask(REJECTED).join()).isNotSameAs(old);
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
            time.advanceTimeBy(Duration.ofMillis(100));
        }
    }

    private CompletableFuture<IssuedToken> ask(Mono<AccessToken> google) {
        return refresher
                .obtain(slot, google.doFirst(() -> attemptsAt.add(time.now(TimeUnit.MILLISECONDS))))
                .toFuture();
    }

    private static CurrentKey key(int version, Instant unhealthyAt) {
        var stored = new SecretVersion("secret", version);
        return new CurrentKey(
                new ServiceAccount("esa@example.com", null, KeyType.PKCS12, stored, Instant.EPOCH, null),
                unhealthyAt,
                false);
    }
}
