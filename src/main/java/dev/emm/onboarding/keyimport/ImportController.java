package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.text.InputSanitizer;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.RequestQuery;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class ImportController {

    record ImportQuery(
            @Nullable Boolean alreadyBound,
            @Nullable String accountEmail,
            @Nullable Boolean adopt,
            @Nullable Boolean validateOnly) {}

    private final ImportService imports;
    private final EnterpriseResponder responder;

    ImportController(ImportService imports, EnterpriseResponder responder) {
        this.imports = imports;
        this.responder = responder;
    }

    @PutMapping("/enterprises/{id}/service-account")
    Mono<ResponseEntity<EnterpriseJson>> importKey(
            RequestContext context,
            @PathVariable EnterpriseId id,
            @RequestQuery ImportQuery query,
            @RequestBody byte[] file) {
        requireBodyToMatch(query.adopt(), file);
        String email = query.accountEmail();
        var request = new ImportRequest(
                id,
                Boolean.TRUE.equals(query.alreadyBound()),
                file.length == 0,
                email == null ? null : InputSanitizer.strip(email));
        return Boolean.TRUE.equals(query.validateOnly())
                ? imports.validate(request, file)
                        .thenReturn(ResponseEntity.noContent().build())
                : responder.afterWork(
                        context,
                        query,
                        id,
                        Goal.KEY_IMPORTED,
                        HttpStatus.CREATED,
                        origin -> imports.accept(request, file, origin));
    }

    /** An empty body means adoption, so an empty file from a failed export would otherwise pass for an import. */
    private static void requireBodyToMatch(@Nullable Boolean adopt, byte[] file) {
        if (adopt != null && adopt != (file.length == 0)) {
            throw Problem.invalid(
                            "adopt",
                            adopt
                                    ? "is true, so the body must be empty."
                                    : "is false, but the body is empty. Send the key file.")
                    .toException();
        }
    }
}
