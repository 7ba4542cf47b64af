package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.InputSanitizer;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.binding.From;
import dev.emm.onboarding.core.web.binding.NoInput;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.Routes;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import reactor.core.publisher.Mono;

@Routes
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
    Mono<ResponseEntity<EnterpriseJson>> enroll(RequestContext context, @From(From.Source.JSON) EnrollRequest request) {
        return responder.after(
                context, request, origin -> enrollments.enroll(request.token(), request.primaryDomain(), origin));
    }

    @PutMapping("/enterprises/{id}")
    Mono<ResponseEntity<EnterpriseJson>> claim(
            RequestContext context, EnterpriseId id, @From(From.Source.JSON) NoInput none) {
        return responder.after(context, none, origin -> enrollments.claim(id, origin));
    }
}
