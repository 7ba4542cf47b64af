package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.web.security.AuthenticatedCaller;
import java.time.Instant;
import org.springframework.http.CacheControl;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class AccessTokenController {

    record AccessTokenJson(String accessToken, Instant expiresAt) {

        @Override
        public String toString() {
            return "an access token until " + expiresAt;
        }
    }

    private final AccessTokenService tokens;

    AccessTokenController(AccessTokenService tokens) {
        this.tokens = tokens;
    }

    /** The id is taken as text, which spares the busiest route Spring's conversion. */
    @PostMapping("/enterprises/{id}/access-token")
    Mono<ResponseEntity<AccessTokenJson>> issue(@PathVariable String id, AuthenticatedCaller caller) {
        return tokens.of(new EnterpriseId(id), caller)
                .map(token -> ResponseEntity.ok()
                        .cacheControl(CacheControl.noStore())
                        .body(new AccessTokenJson(token.value().reveal(), token.expiresAt())));
    }
}
