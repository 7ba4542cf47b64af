package dev.emm.onboarding.benchmark;

import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

/**
 * A route that does nothing, behind all of the service's filters. The production jar has none, so the benchmark puts
 * this class behind it on the class path. The condition keeps it out of the tests' replicas, which scan this package.
 */
@RestController
@ConditionalOnBooleanProperty(BareRoute.SETTING)
class BareRoute {

    static final String SETTING = "benchmark.bare-route";
    static final String PATH = "/bare";

    @PostMapping(PATH)
    Mono<Map<String, Boolean>> answer() {
        return Mono.just(Map.of("bare", true));
    }
}
