package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.tokens.ExchangeForm;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** What a cached access token costs beyond authentication, and a token exchange beyond that. */
final class TokensRow {

    private static final int ROUNDS = 16;

    private TokensRow() {}

    static void run(Bench bench) throws IOException {
        try (Service service = startWithBareRoute(bench)) {
            List<String> bound = service.bound(bench.scaled(100));
            List<String> ids = IntStream.range(0, bench.scaled(2_000))
                    .mapToObj(number -> bound.get(number % bound.size()))
                    .toList();
            String jwt = bench.google().callerToken();
            List<String> forms =
                    ids.stream().map(id -> ExchangeForm.of(jwt, id).encoded()).toList();
            IntFunction<Sample> exchanges = round -> service.caller().exchange(forms, Service.AT_ONCE);
            IntFunction<Sample> tokens = posting(service, Caller.paths(ids, "/access-token"));
            IntFunction<Sample> bare = posting(service, Collections.nCopies(ids.size(), BareRoute.PATH));

            Sample.inTurns(ROUNDS, tokens, exchanges);
            Sample.inTurns(ROUNDS / 2, bare, bare);
            bench.measure(service, () -> {
                compare(bench, "cached access tokens, over a bare authenticated route", tokens, bare);
                return compare(bench, "token exchanges, over cached access tokens", exchanges, tokens);
            });
            bench.report().note("The bare route is a controller that returns a constant, added to the same process.");
            bench.checkPromises(service);
        }
    }

    private static IntFunction<Sample> posting(Service service, List<String> paths) {
        return round -> service.caller().send(HttpMethod.POST, paths, Service.AT_ONCE, 200);
    }

    private static Sample.Pair compare(Bench bench, String measure, IntFunction<Sample> one, IntFunction<Sample> over) {
        Sample.Pair sides = Sample.inTurns(ROUNDS, one, over);
        double rate = sides.first().perSecond();
        double otherRate = sides.second().perSecond();
        bench.result(
                measure,
                String.format(Locale.ROOT, "%.2f (%.0f and %.0f a second)", rate / otherRate, rate, otherRate),
                "0.8 or more",
                rate / otherRate >= 0.8);
        return sides;
    }

    private static Service startWithBareRoute(Bench bench) throws IOException {
        Path classes = bench.file("-classes");
        String name = BareRoute.class.getName().replace('.', '/') + ".class";
        Files.createDirectories(classes.resolve(name).getParent());
        try (InputStream code = BareRoute.class.getResourceAsStream("/" + name)) {
            Files.copy(code, classes.resolve(name));
        }
        Map<String, String> overrides = new HashMap<>(Bench.NO_QUOTA);
        overrides.put(BareRoute.SETTING, "true");
        Postgres database = bench.newDatabase();
        return bench.service(
                bench.jar().startWith(classes, bench.settings(database, overrides), bench.file(".log")), database);
    }
}
