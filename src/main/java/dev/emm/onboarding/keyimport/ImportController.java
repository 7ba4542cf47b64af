package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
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
            @Nullable Boolean alreadyBound, @Nullable String accountEmail) {}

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
        String email = query.accountEmail();
        var offer = new ImportRequest(
                id, Boolean.TRUE.equals(query.alreadyBound()), email == null ? null : InputSanitizer.strip(email));
        return responder.afterWork(context, query, HttpStatus.CREATED, origin -> imports.accept(offer, file, origin));
    }
}
