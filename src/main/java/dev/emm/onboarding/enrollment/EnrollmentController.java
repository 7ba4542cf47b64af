package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.InputSanitizer;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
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
class EnrollmentController {

    record EnrollRequest(SecretText token, String primaryDomain) {

        EnrollRequest {
            token = InputSanitizer.token("token", token);
            primaryDomain = DomainNames.normalise("primaryDomain", primaryDomain);
        }
    }

    private final EnrollmentService enrollments;
    private final EnterpriseResponder responder;

    EnrollmentController(EnrollmentService enrollments, EnterpriseResponder responder) {
        this.enrollments = enrollments;
        this.responder = responder;
    }

    @PostMapping("/enterprises")
    Mono<ResponseEntity<EnterpriseJson>> enroll(RequestContext context, @RequestBody EnrollRequest request) {
        return responder.after(
                context, request, origin -> enrollments.enroll(request.token(), request.primaryDomain(), origin));
    }

    @PutMapping("/enterprises/{id}")
    Mono<ResponseEntity<EnterpriseJson>> claim(
            RequestContext context, @PathVariable EnterpriseId id, @RequestBody NoInput none) {
        return responder.after(context, none, origin -> enrollments.claim(id, origin));
    }
}
