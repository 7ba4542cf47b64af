package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.work.WorkDispatcher;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Decides on requests about a bound enterprise's keys. */
@Component
class RotationService {

    private final EnterpriseRepository enterprises;
    private final WorkDispatcher dispatcher;
    private final AccountKeyService accountKeys;

    RotationService(EnterpriseRepository enterprises, WorkDispatcher dispatcher, AccountKeyService accountKeys) {
        this.enterprises = enterprises;
        this.dispatcher = dispatcher;
        this.accountKeys = accountKeys;
    }

    Mono<KeyListing> keysOf(EnterpriseId id) {
        return enterprises.get(id).doOnNext(RotationAdmission::requireBound).flatMap(accountKeys::list);
    }

    Mono<Enterprise> submit(EnterpriseId id, boolean immediate, Origin origin) {
        return dispatcher.submit(id, origin, enterprise -> RotationAdmission.toRotate(enterprise, immediate, origin));
    }
}
