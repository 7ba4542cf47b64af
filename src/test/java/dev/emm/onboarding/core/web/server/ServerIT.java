package dev.emm.onboarding.core.web.server;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.tokens.ExchangeForm;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** A replica in a pod, under a prefix and with few places, and all that an ingress may pass on to it. */
class ServerIT {

    private static final int PLACES = 8;
    private static final String EXCHANGE = """
            POST /emm/oauth/token HTTP/1.1
            Host: emm.example
            Content-Type: application/x-www-form-urlencoded
            """;

    private static World world;
    private static Replica replica;
    private static Api api;
    private static String jwt;
    private static Customer bound;

    @BeforeAll
    static void start() {
        world = new World();
        replica = world.start(
                "spring.main.cloud-platform=kubernetes",
                "spring.webflux.base-path=/emm/",
                "emm.http.max-requests=" + PLACES,
                "emm.google.timeout=30s",
                "emm.work.lease=60s");
        jwt = world.issuer().tokenForEverything("console");
        api = new Api(replica.api().url() + "/emm", jwt);
        bound = bound();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void everyLocationHasThePrefix() {
        Customer customer = world.unrecorded().via(api);
        String path = "/emm" + customer.path();

        assertThat(api.put(customer.path()).is(201).header("Location")).isEqualTo(path);
        assertThat(customer.provision().is(201).header("Location")).isEqualTo(path);
        assertThat(api.post("/signups", Api.json("callbackUrl", "https://console.example/done"))
                        .is(201)
                        .header("Location"))
                .startsWith("/emm/signups/");
    }

    @Test
    void tokensPagesAndProbesWorkUnderThePrefix() {
        ExchangeForm.of(jwt, bound.id()).postTo(api).is(200);
        assertThat(ExchangeForm.of("stale", bound.id()).postTo(api).is(400).at("/error"))
                .isEqualTo("invalid_grant");
        api.as(null).get("/docs").is(200);
        assertThat(api.as(null).get("/v3/api-docs").at("/servers/0/url")).isEqualTo("/emm");
        replica.management().get("/actuator/health/readiness").is(200);
    }

    @ParameterizedTest
    @CsvSource({
        "X-Forwarded-Host, https://emm.example/",
        "X-Forwarded-Port, https",
        "X-Forwarded-For, [unknown",
        "X-Forwarded-Prefix, emm",
        "Forwarded, host=emm.example:port;for=_"
    })
    void aGarbledForwardedHeaderDoesNoHarm(String header, String value) {
        bound.via(api.with(header, value)).accessToken().is(200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"close", "keep-alive"})
    void anInterimReplyAnnouncesNoEnd(String connection) throws IOException {
        String domain = World.newDomain();
        String body = Api.json("token", world.google().playEmm().newEnrollmentToken(domain), "primaryDomain", domain);
        try (var node = new RawCaller(api.url())) {
            node.send("""
                    POST /emm/enterprises HTTP/1.1
                    Host: emm.example
                    Authorization: Bearer %s
                    Expect: 100-continue
                    Connection: %s
                    Content-Length: %s

                    """.formatted(jwt, connection, body.length()));

            assertThat(node.head()).startsWith("HTTP/1.1 100").doesNotContainIgnoringCase("connection:");
            assertThat(node.send(body).head()).startsWith("HTTP/1.1 201");
        }
    }

    @Test
    void callersThatHaveNotAuthenticatedTakeNobodysPlace() throws IOException {
        List<RawCaller> stalled = Stream.generate(
                        () -> new RawCaller(api.url()).send(EXCHANGE + "Content-Length: 100\n\ngrant_type="))
                .limit(3 * PLACES)
                .toList();
        try {
            Patiently.until(() -> stalled.stream().filter(RawCaller::isAnswered).count() >= 2 * PLACES);

            bound.accessToken().is(200);
            ExchangeForm.of(jwt, bound.id()).postTo(api).is(200);
            assertThat(stalled.stream()
                            .filter(RawCaller::isAnswered)
                            .findFirst()
                            .orElseThrow()
                            .head())
                    .startsWith("HTTP/1.1 503");
        } finally {
            stalled.forEach(RawCaller::close);
        }
    }

    @Test
    void requestsThatPileUpBehindOneEnterpriseLeaveRoomForTheOthers() {
        Customer slow = bound();
        List<RawCaller> piled = new CopyOnWriteArrayList<>();
        String request = "POST /emm%s/access-token HTTP/1.1\nHost: emm\nAuthorization: Bearer %s\n\n"
                .formatted(slow.path(), jwt);
        try (Breakpoint held = slow.holdBefore(Method.ACCESS_VERSION)) {
            piled.add(new RawCaller(api.url()).send(request));
            held.awaitArrival();
            Instant overdue = Instant.now().plus(Duration.ofSeconds(1));
            Patiently.until(() -> Instant.now().isAfter(overdue));
            Stream.generate(() -> new RawCaller(api.url()).send(request))
                    .limit(PLACES)
                    .forEach(piled::add);
            Patiently.until(() -> piled.stream().filter(RawCaller::isAnswered).count() >= 3);

            bound.accessToken().is(200);
        } finally {
            piled.forEach(RawCaller::close);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                EXCHANGE + "Transfer-Encoding: chunked\n\nnot a size\n",
                EXCHANGE + "Transfer-Encoding: chunked\n\n5\ngrant\nffffffffffffffffff\n",
                EXCHANGE + "Transfer-Encoding: chunked\n\n2\nmore than two\n",
                EXCHANGE + "Transfer-Encoding: chunked\n\n0\nnot a trailer\n\n",
                "GET /emm/docs HTTP/1.1\nHost: emm.example\nTransfer-Encoding: chunked, gzip\nContent-Length: 1\nContent-Length: 2\n\n",
                EXCHANGE + "Content-Length: many\n\n",
                EXCHANGE + "not a header\n\n",
                "GET /emm/%zz HTTP/1.1\nHost: emm.example\n\n",
                "GET /emm/docs HTTP/1.1\nHost: emm.example:port\n\n",
                "not HTTP at all\n\n"
            })
    void brokenHttpGets400AndHardlyALine(String request) throws IOException {
        var log = new ListAppender<ILoggingEvent>();
        log.list = new CopyOnWriteArrayList<>();
        var root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        log.start();
        root.addAppender(log);
        try {
            for (int i = 0; i < 10; i++) {
                try (var caller = new RawCaller(api.url())) {
                    assertThat(caller.send(request).head()).matches("(?s)HTTP/1.[01] 400.*");
                }
            }
            bound.accessToken().is(200);
        } finally {
            root.detachAppender(log);
        }

        assertThat(log.list)
                .hasSizeLessThan(5)
                .noneMatch(line -> line.getLevel() == Level.ERROR || line.getThrowableProxy() != null);
    }

    private static Customer bound() {
        Customer customer = world.unrecorded().via(api);
        api.put(customer.path()).is(201);
        customer.provision().is(201);
        return customer;
    }
}
