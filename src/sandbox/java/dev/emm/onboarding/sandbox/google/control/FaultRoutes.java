package dev.emm.onboarding.sandbox.google.control;

import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.FaultInjector;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.sandbox.google.transport.Json;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** The control routes that make Google misbehave: faults and traits. */
final class FaultRoutes {

    private static final String ENTERPRISE = "enterpriseId";

    private final FaultInjector faults;
    private final Behaviour behaviour;

    FaultRoutes(FaultInjector faults, Behaviour behaviour) {
        this.faults = faults;
        this.behaviour = behaviour;
    }

    ObjectNode inject(ReceivedRequest request) {
        var body = new ControlBody(
                request,
                "kind",
                "method",
                ENTERPRISE,
                "times",
                "untilCleared",
                "skip",
                "delay",
                "status",
                "error",
                "acts");
        Fault.Kind kind = body.required("kind", ControlBody.oneOf(Fault.Kind.values()));
        Fault plain = Fault.of(kind, methodsIn(body).toArray(Method[]::new));
        Fault fault = plain.forEnterprise(body.text(ENTERPRISE).orElse(null))
                .times(body.value("times", Trait::parseCount).orElse(plain.times()))
                .skipping(body.value("skip", Trait::parseCount).orElse(plain.skip()))
                .withDelay(body.value("delay", Trait::parseDuration).orElse(plain.delay()))
                .withStatus(body.value("status", Trait::parseCount).orElse(plain.status()))
                .answering(body.value("error", ControlBody.oneOf(GoogleError.values()))
                        .orElse(null));
        if (!body.value("acts", Trait::parseFlag).orElse(true)) {
            fault = fault.withoutActing();
        }
        faults.inject(body.flag("untilCleared") ? fault.untilCleared() : fault);
        return Json.object().put("injected", kind.name());
    }

    ObjectNode injectRandomly(ReceivedRequest request) {
        var body = new ControlBody(request, "probability", "seed", "kind", "method", "delay");
        double probability = Double.parseDouble(
                body.required("probability", ControlBody.matching("0(\\.\\d+)?|1(\\.0+)?", "from 0 to 1")));
        int seed = body.value("seed", Trait::parseCount).orElse(0);
        faults.randomly(
                seed,
                probability,
                orAll(body.values("kind", ControlBody.oneOf(Fault.Kind.values())), Fault.Kind.class),
                orAll(methodsIn(body), Method.class),
                body.value("delay", Trait::parseDuration).orElse(Duration.ofSeconds(1)));
        return Json.object().put("probability", probability).put("seed", seed);
    }

    ObjectNode clear(ReceivedRequest request) {
        Optional.ofNullable(request.optionalParam(ENTERPRISE)).ifPresentOrElse(faults::clear, faults::clear);
        return Json.object().put("pendingLateActs", faults.pendingLateActs());
    }

    ObjectNode describeBehaviour(ReceivedRequest request) {
        ObjectNode traits = Json.object();
        for (Trait<?> trait : Trait.ALL) {
            Object value = behaviour.get(trait, request.optionalParam(ENTERPRISE));
            traits.putPOJO(trait.name(), value instanceof Duration time ? print(time) : value);
        }
        return traits;
    }

    ObjectNode changeBehaviour(ReceivedRequest request) {
        var body = new ControlBody(request, Trait.ALL.stream().map(Trait::name).toList());
        // All are read before any is set, so that a refused request changes nothing.
        List<Runnable> changes = Trait.ALL.stream()
                .flatMap(trait -> change(trait, body, request.optionalParam(ENTERPRISE)).stream())
                .toList();
        changes.forEach(Runnable::run);
        return describeBehaviour(request);
    }

    ObjectNode resetBehaviour(ReceivedRequest request) {
        Optional.ofNullable(request.optionalParam(ENTERPRISE)).ifPresentOrElse(behaviour::reset, behaviour::reset);
        return describeBehaviour(request);
    }

    private <T> Optional<Runnable> change(Trait<T> trait, ControlBody body, @Nullable String enterpriseId) {
        return body.value(trait.name(), trait.parser()).map(value -> () -> behaviour.set(trait, value, enterpriseId));
    }

    private static String print(Duration time) {
        return time.toMillisPart() == 0 ? time.toSeconds() + "s" : time.toMillis() + "ms";
    }

    private static List<Method> methodsIn(ControlBody body) {
        return body.values("method", ControlBody.oneOf(Method.values()));
    }

    private static <E extends Enum<E>> Set<E> orAll(List<E> chosen, Class<E> type) {
        return chosen.isEmpty() ? EnumSet.allOf(type) : EnumSet.copyOf(chosen);
    }
}
