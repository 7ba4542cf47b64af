package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.tokens.ExchangeForm;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a cached access token costs beyond authentication, and a token exchange beyond that. */
final class TokensRow {

    /** Half of the chart's memory limit, as the image's JVM takes it. */
    static final int CHART_HEAP_MEGABYTES = 384;

    private static final int ROUNDS = 16;

    private record Rates(Sample tokens, Sample bare, Sample exchanges) {}

    private TokensRow() {}

    static void run(Bench bench, Both<Service> services) {
        Both<CpuTime> cpu = services.map(CpuTime::new);
        Both<List<IntFunction<Sample>>> loads = cpu.map(TokensRow::loadsOn);
        List<IntFunction<Sample>> all = Stream.concat(loads.current().stream(), loads.released().stream())
                .toList();
        Sample.inTurns(2 * ROUNDS, all);
        cpu.forEach(CpuTime::forget);
        List<Sample> samples = bench.measure(services.current(), () -> Sample.inTurns(ROUNDS, all));
        Both<Rates> rates =
                new Both<>(0, 3).map(at -> new Rates(samples.get(at), samples.get(at + 1), samples.get(at + 2)));
        bench.result("cached access tokens a second", rates.map(Rates::tokens), Figure::rate, Target.NONE);
        bench.result("token exchanges a second", rates.map(Rates::exchanges), Figure::rate, Target.NONE);
        bench.result("requests to the bare route a second", rates.map(Rates::bare), Figure::rate, Target.NONE);
        bench.result(
                "cached access tokens, over a bare authenticated route",
                rates,
                it -> Figure.ratioOfRates(it.tokens(), it.bare()),
                Target.atLeast(0.9));
        bench.result(
                "token exchanges, over cached access tokens",
                rates,
                it -> Figure.ratioOfRates(it.exchanges(), it.tokens()),
                Target.atLeast(0.8));
        bench.result(
                "processor time for one cached token, in the service + in PostgreSQL", cpu, CpuTime::each, Target.NONE);
        bench.report().note("The bare route is a controller that returns a constant, added to the same process.");
        services.forEach(bench::checkPromises);
    }

    /** The loads, in the order of {@link Rates}. */
    private static List<IntFunction<Sample>> loadsOn(CpuTime cpu) {
        Service service = cpu.service();
        List<String> ids = repeated(
                service.bound(service.bench().scaled(100)), service.bench().scaled(2_000));
        String jwt = service.google().callerToken();
        List<String> forms =
                ids.stream().map(id -> ExchangeForm.of(jwt, id).encoded()).toList();
        List<String> barePaths = Collections.nCopies(ids.size(), BareRoute.PATH);
        IntFunction<Sample> tokens = round -> service.caller().tokens(ids);
        IntFunction<Sample> bare = round -> service.caller().send(HttpMethod.POST, barePaths, Service.AT_ONCE, 200);
        IntFunction<Sample> exchanges = round -> service.caller().exchange(forms, Service.AT_ONCE);
        return List.of(round -> cpu.during(() -> tokens.apply(round)), bare, exchanges);
    }

    /** The ids in a circle, until there are so many. */
    static List<String> repeated(List<String> ids, int count) {
        return IntStream.range(0, count)
                .mapToObj(number -> ids.get(number % ids.size()))
                .toList();
    }

    /** A service that has the bare route too. */
    static Service start(Bench bench) {
        Path classes = bench.file("-classes");
        String name = BareRoute.class.getName().replace('.', '/') + ".class";
        try (InputStream code = BareRoute.class.getResourceAsStream("/" + name)) {
            Files.createDirectories(classes.resolve(name).getParent());
            Files.copy(code, classes.resolve(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Map<String, String> overrides = new HashMap<>(Bench.NO_QUOTA);
        overrides.put(BareRoute.SETTING, "true");
        Postgres database = bench.newDatabase();
        return bench.service(
                bench.jar()
                        .startWith(
                                classes, CHART_HEAP_MEGABYTES, bench.settings(database, overrides), bench.file(".log")),
                database);
    }
}
