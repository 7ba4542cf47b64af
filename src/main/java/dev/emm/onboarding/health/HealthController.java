package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.web.binding.From;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.Routes;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import dev.emm.onboarding.core.work.WorkWatcher;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import reactor.core.publisher.Mono;

@Routes
class HealthController {

    private final HealthCheckService checks;
    private final WorkWatcher watcher;
    private final EnterpriseResponder responder;

    HealthController(HealthCheckService checks, WorkWatcher watcher, EnterpriseResponder responder) {
        this.checks = checks;
        this.watcher = watcher;
        this.responder = responder;
    }

    @PostMapping("/enterprises/{id}/health-check")
    Mono<ResponseEntity<EnterpriseJson>> check(
            RequestContext context, EnterpriseId id, @From(From.Source.JSON) NoInput none) {
        return responder.after(
                context,
                none,
                origin -> checks.check(id, origin)
                        .flatMap(checked -> checked.workBy(origin).isPresent()
                                ? watcher.awaitEnd(checked, context.waitForWork())
                                : Mono.just(checked))
                        .map(checked -> RequestResult.of(HttpStatus.OK, checked)));
    }
}
