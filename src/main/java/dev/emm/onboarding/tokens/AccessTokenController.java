package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.web.binding.Routes;
import java.security.Principal;
import java.time.Instant;
import org.springframework.http.CacheControl;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import reactor.core.publisher.Mono;

@Routes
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

    @PostMapping("/enterprises/{id}/access-token")
    Mono<ResponseEntity<AccessTokenJson>> issue(EnterpriseId id, Principal caller) {
        return tokens.of(id, caller.getName())
                .map(token -> ResponseEntity.ok()
                        .cacheControl(CacheControl.noStore())
                        .body(new AccessTokenJson(token.value().reveal(), token.expiresAt())));
    }
}
