package dev.emm.onboarding.health;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import dev.emm.onboarding.core.work.WorkWatcher;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class HealthController {

    private final HealthCheckService checks;
    private final EnterpriseRepository enterprises;
    private final WorkWatcher watcher;
    private final EnterpriseResponder responder;

    HealthController(
            HealthCheckService checks,
            EnterpriseRepository enterprises,
            WorkWatcher watcher,
            EnterpriseResponder responder) {
        this.enterprises = enterprises;
        this.checks = checks;
        this.watcher = watcher;
        this.responder = responder;
    }

    @PostMapping("/enterprises/{id}/health-check")
    Mono<ResponseEntity<EnterpriseJson>> check(
            RequestContext context, @PathVariable EnterpriseId id, @RequestBody NoInput none) {
        return responder
                .after(
                        context,
                        none,
                        origin -> checks.check(id, origin)
                                .then(enterprises.get(id))
                                .flatMap(checked -> checked.workBy(origin).isPresent()
                                        ? watcher.awaitEnd(checked, context.waitForWork())
                                        : Mono.just(checked))
                                .map(checked -> RequestResult.of(HttpStatus.OK, checked)))
                .map(response -> ResponseEntity.ok(asThisCheckFound(requireNonNull(response.getBody()))));
    }

    /** The record keeps its last verdict. But whoever asks now must not take an earlier OK for this check's answer. */
    private static EnterpriseJson asThisCheckFound(EnterpriseJson enterprise) {
        Health health = enterprise.health();
        return health != null && health.status() == Health.KeyStatus.OK && health.failingSince() != null
                ? enterprise.with(new Health(Health.KeyStatus.UNKNOWN, null, health.checkedAt(), health.failingSince()))
                : enterprise;
    }
}
