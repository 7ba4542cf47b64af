package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class RotationController {

    record RotateRequest(@Nullable Boolean immediate) {}

    record KeysJson(List<KeyJson> keys) {}

    record KeyJson(String id, @Nullable String type, boolean current) {}

    private final RotationService rotations;
    private final EnterpriseResponder responder;

    RotationController(RotationService rotations, EnterpriseResponder responder) {
        this.rotations = rotations;
        this.responder = responder;
    }

    @GetMapping("/enterprises/{id}/service-account/keys")
    Mono<KeysJson> list(@PathVariable EnterpriseId id) {
        return rotations
                .keysOf(id)
                .map(listing -> new KeysJson(listing.keys().stream()
                        .map(key -> new KeyJson(key.id(), key.type(), key.id().equals(listing.currentId())))
                        .toList()));
    }

    @PostMapping("/enterprises/{id}/service-account/keys")
    Mono<ResponseEntity<EnterpriseJson>> rotate(
            RequestContext context, @PathVariable EnterpriseId id, @RequestBody RotateRequest request) {
        boolean immediate = Boolean.TRUE.equals(request.immediate());
        return responder.afterWork(
                context,
                immediate,
                id,
                Goal.KEY_ROTATED,
                HttpStatus.CREATED,
                origin -> rotations.submit(id, immediate, origin));
    }
}
