package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.text.InputSanitizer;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.idempotency.IdempotentExecutor;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import java.time.Instant;
import java.util.UUID;
import java.util.function.Function;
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
class SignupController {

    record CompleteRequest(SecretText enterpriseToken) {

        CompleteRequest {
            enterpriseToken = InputSanitizer.token("enterpriseToken", enterpriseToken);
        }
    }

    record SignupJson(
            UUID id,
            @Nullable String url,
            Signup.Stage state,
            @Nullable EnterpriseId enterpriseId,
            Instant expiresAt) {

        static SignupJson of(Signup signup, @Nullable SecretText url) {
            return new SignupJson(
                    signup.id(),
                    url == null ? null : url.reveal(),
                    signup.stage(),
                    signup.enterpriseId(),
                    signup.expiresAt());
        }

        @Override
        public String toString() {
            return "sign-up " + id;
        }
    }

    private final SignupService signups;
    private final SignupRepository repository;
    private final IdempotentExecutor idempotency;
    private final EnterpriseResponder responder;

    SignupController(
            SignupService signups,
            SignupRepository repository,
            IdempotentExecutor idempotency,
            EnterpriseResponder responder) {
        this.signups = signups;
        this.repository = repository;
        this.idempotency = idempotency;
        this.responder = responder;
    }

    @PostMapping("/signups")
    Mono<ResponseEntity<SignupJson>> start(RequestContext context, @RequestBody SignupRequest request) {
        Function<Origin, Mono<RequestResult<Signup>>> action = origin -> signups.start(request)
                .map(signup ->
                        new RequestResult<>(HttpStatus.CREATED, signup.id().toString(), signup, null));
        return idempotency
                .once(context, request, action, id -> repository.get(parse(id)))
                .map(RequestResult::resource)
                .map(signup -> ResponseEntity.created(context.locationOf("/signups/" + signup.id()))
                        .body(SignupJson.of(signup, signup.url())));
    }

    /** Without the URL, which would let a mere reader sign up in the customer's place. */
    @GetMapping("/signups/{id}")
    Mono<SignupJson> get(@PathVariable String id) {
        return repository.get(parse(id)).map(signup -> SignupJson.of(signup, null));
    }

    @PostMapping("/signups/{id}/complete")
    Mono<ResponseEntity<EnterpriseJson>> complete(
            RequestContext context, @PathVariable String id, @RequestBody CompleteRequest request) {
        UUID signup = parse(id);
        return responder.after(context, request, origin -> signups.complete(signup, request.enterpriseToken(), origin));
    }

    private static UUID parse(String id) {
        try {
            return UUID.fromString(id);
        } catch (IllegalArgumentException e) {
            throw Signup.notFound().toException();
        }
    }
}
