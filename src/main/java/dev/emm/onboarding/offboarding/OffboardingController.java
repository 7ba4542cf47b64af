package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.RequestQuery;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import dev.emm.onboarding.core.work.WorkDispatcher;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class OffboardingController {

    record OffboardQuery(@Nullable Boolean force, @Nullable Boolean erase) {}

    private final WorkDispatcher dispatcher;
    private final ProfileEraser eraser;
    private final EnterpriseResponder responder;

    OffboardingController(WorkDispatcher dispatcher, ProfileEraser eraser, EnterpriseResponder responder) {
        this.dispatcher = dispatcher;
        this.eraser = eraser;
        this.responder = responder;
    }

    @DeleteMapping("/enterprises/{id}")
    Mono<ResponseEntity<EnterpriseJson>> offboard(
            RequestContext context,
            @PathVariable EnterpriseId id,
            @RequestQuery OffboardQuery query,
            @RequestBody NoInput none) {
        if (Boolean.TRUE.equals(query.erase())) {
            return eraser.erase(id, context.origin()).map(responder::json).map(ResponseEntity::ok);
        }
        boolean force = Boolean.TRUE.equals(query.force());
        return responder.afterWork(
                context,
                force,
                id,
                Goal.UNENROLLED,
                HttpStatus.OK,
                origin -> dispatcher.submit(id, origin, it -> OffboardingAdmission.toOffboard(it, force, origin)));
    }
}
