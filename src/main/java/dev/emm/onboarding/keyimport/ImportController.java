package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.text.InputSanitizer;
import dev.emm.onboarding.core.web.binding.From;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.Routes;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PutMapping;
import reactor.core.publisher.Mono;

@Routes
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
            EnterpriseId id,
            @From(From.Source.QUERY) ImportQuery query,
            @From(From.Source.BYTES) byte[] file) {
        String email = query.accountEmail();
        var offer = new ImportRequest(
                id, Boolean.TRUE.equals(query.alreadyBound()), email == null ? null : InputSanitizer.strip(email));
        return responder.afterWork(context, query, HttpStatus.CREATED, origin -> imports.accept(offer, file, origin));
    }
}
