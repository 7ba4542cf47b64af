package dev.emm.onboarding.core.web.security;

import static dev.emm.onboarding.core.web.security.FakeIssuer.DISCOVERY;
import static dev.emm.onboarding.core.web.security.FakeIssuer.KEYS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.jwk.JWK;
import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A real issuer over HTTP, and a clock that the test moves. */
@Tag("slow")
class IssuerKeysIT {

    private static final Duration REFRESH = Duration.ofMinutes(5);

    private final WebClientFactory clients = new WebClientFactory();
    private final AtomicLong clock = new AtomicLong();
    private JWK key;
    private FakeIssuer issuer;
    private IssuerKeys keys;

    @BeforeEach
    void start() throws Exception {
        key = FakeIssuer.newKey().toPublicJWK();
        issuer = new FakeIssuer(key);
        keys = keysOf(issuer.url(), null);
    }

    @AfterEach
    void stop() {
        clients.destroy();
        issuer.close();
    }

    @Scenario
    void anUnansweredFetchEndsAndTheNextSucceeds() {
        issuer.status = FakeIssuer.HANG;
        assertUnavailable(keys.current(), "did not answer in time");

        issuer.status = 200;
        assertThat(current()).containsExactly(key);
    }

    @Scenario
    void aWithdrawnKeyIsGoneWithinTheRefreshTimeEvenAfterNoTraffic() {
        assertThat(current()).containsExactly(key);
        issuer.publish();

        pass(REFRESH.dividedBy(3));
        assertThat(current()).containsExactly(key);
        assertThat(issuer.keyFetches).hasValue(1);

        clock.set(REFRESH.toNanos());
        assertThat(current()).isEmpty();
    }

    @Scenario
    void steadyTrafficRefreshesTheKeysWithoutWaiting() {
        current();
        issuer.publish();
        pass(REFRESH.dividedBy(2));

        assertThat(current()).containsExactly(key);
        Patiently.until(() -> current().isEmpty());
    }

    @Scenario
    void knownKeysOutlastAnOutageByAnHour() {
        current();
        issuer.status = 503;

        pass(REFRESH.plusMinutes(59));
        assertThat(current()).containsExactly(key);

        pass(Duration.ofMinutes(1));
        assertUnavailable(keys.current(), "answered 503");

        issuer.status = 200;
        assertThat(current()).containsExactly(key);
    }

    @Scenario
    void knownKeysServeWhileACrowdWaitsForAnIssuerThatHangs() {
        current();
        issuer.status = FakeIssuer.HANG;
        Disposable crowd = Flux.range(0, 200)
                .flatMap(caller -> keys.fetchNow())
                .onErrorComplete()
                .subscribe();

        assertThat(keys.current().toFuture()).isCompleted();
        assertThat(crowd.isDisposed()).isFalse();
        crowd.dispose();
    }

    @Scenario
    void aCrowdSharesOneFetch() {
        current();
        issuer.keyFetches.set(0);

        assertThat(Flux.range(0, 100).flatMap(caller -> keys.fetchNow()).count().block())
                .isEqualTo(100);

        assertThat(issuer.keyFetches.get()).isBetween(1, 2);
    }

    @Scenario
    void anOAuthServersDocumentIsFoundToo() {
        issuer.documents.put("/.well-known/oauth-authorization-server/realm", issuer.documents.remove(DISCOVERY));

        assertThat(keys.probe().block()).isOne();
    }

    @Scenario
    void eachFaultOfTheSetUpIsNamed() {
        assertUnavailable(keysOf(issuer.url() + "/", null).probe(), "by a trailing slash");
        assertUnavailable(keysOf(issuer.url() + "/other", null).probe(), "no discovery document");
        assertUnavailable(keysOf(issuer.url(), issuer.keysUrl() + "/other").probe(), "answered 404");
        var onlyRsa = new IssuerSettings(issuer.url(), null, List.of("any"), List.of("RS256"));
        assertUnavailable(keysOf(onlyRsa).probe(), "jws-algorithms");

        issuer.publish();
        assertUnavailable(keys.probe(), "no RSA or EC signing key");
        issuer.documents.put(KEYS, "<html>");
        assertUnavailable(keys.probe(), "not a JWK set");
        issuer.documents.put(DISCOVERY, "{\"issuer\": \"https://other.example\"}");
        assertUnavailable(keys.probe(), "is not the one in");
        issuer.documents.put(DISCOVERY, "<html>");
        assertUnavailable(keys.probe(), "not JSON");
        issuer.close();
        assertUnavailable(keysOf(issuer.url(), null).probe(), "cannot be reached");
    }

    private IssuerKeys keysOf(String issuerUri, String jwkSetUri) {
        return keysOf(new IssuerSettings(issuerUri, jwkSetUri, List.of("any"), List.of()));
    }

    private IssuerKeys keysOf(IssuerSettings settings) {
        return new IssuerKeys(FakeIssuer.clientOf(settings, null, null, clients), REFRESH, clock::get);
    }

    private List<JWK> current() {
        return keys.current().block().getKeys();
    }

    private void pass(Duration time) {
        clock.addAndGet(time.toNanos());
    }

    private static void assertUnavailable(Mono<?> call, String cause) {
        assertThatThrownBy(call::block).matches(ProblemException::isUnavailable).hasMessageContaining(cause);
    }
}
