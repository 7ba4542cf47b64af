package dev.emm.onboarding.provisioning;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import dev.emm.onboarding.core.work.WorkDispatcher;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class ProvisioningController {

    record ServiceAccountRequest(
            @Nullable KeyType keyType,
            @Nullable Boolean bind,
            @Nullable Boolean replaceKey) {

        ProvisioningOptions toOrder() {
            return new ProvisioningOptions(
                    requireNonNullElse(keyType, KeyType.GOOGLE_CREDENTIALS),
                    requireNonNullElse(bind, true),
                    requireNonNullElse(replaceKey, false));
        }
    }

    private final WorkDispatcher dispatcher;
    private final EnterpriseResponder responder;

    ProvisioningController(WorkDispatcher dispatcher, EnterpriseResponder responder) {
        this.dispatcher = dispatcher;
        this.responder = responder;
    }

    @PostMapping("/enterprises/{id}/service-account")
    Mono<ResponseEntity<EnterpriseJson>> provision(
            RequestContext context, @PathVariable EnterpriseId id, @RequestBody ServiceAccountRequest request) {
        ProvisioningOptions order = request.toOrder();
        return responder.afterWork(
                context,
                order,
                id,
                order.goal(),
                HttpStatus.CREATED,
                origin -> dispatcher.submit(
                        id, origin, enterprise -> ProvisioningAdmission.toProvision(enterprise, order, origin)));
    }

    @PutMapping("/enterprises/{id}/account")
    Mono<ResponseEntity<EnterpriseJson>> bind(
            RequestContext context, @PathVariable EnterpriseId id, @RequestBody NoInput none) {
        return responder.afterWork(
                context,
                none,
                id,
                Goal.BOUND,
                HttpStatus.OK,
                origin ->
                        dispatcher.submit(id, origin, enterprise -> ProvisioningAdmission.toBind(enterprise, origin)));
    }
}
