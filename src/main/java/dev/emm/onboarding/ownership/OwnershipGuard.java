package dev.emm.onboarding.ownership;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.work.ChangeGuard;
import java.time.Instant;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Lets a deployment change only its own enterprises, so that a copy of a database cannot harm the original's. A record
 * with a key belongs to the deployment whose secret it names. A record with none belongs to the deployment that made it.
 */
@Component
class OwnershipGuard implements ChangeGuard {

    private final VersionInventory inventory;
    private final ClaimRepository repository;
    private final String ownerSecret;
    private volatile Instant inheritedUntil = Instant.MAX;

    OwnershipGuard(VersionInventory inventory, ClaimRepository repository, SecretManagerClient secrets) {
        this.inventory = inventory;
        this.repository = repository;
        this.ownerSecret = secrets.owners().name();
    }

    /** Reads which records came with the database. {@code recover} can take them over while this replica runs. */
    Mono<Void> refresh() {
        return repository
                .inheritedUntil(ownerSecret)
                .defaultIfEmpty(Instant.MIN)
                .doOnNext(time -> inheritedUntil = time)
                .then();
    }

    @Override
    public void requireChangeable(Enterprise enterprise) {
        ServiceAccount key = enterprise.account();
        if (key == null ? enterprise.stamp().createdAt().isBefore(inheritedUntil) : inventory.isForeign(enterprise)) {
            throw enterprise
                    .outOfOrder(
                            key == null
                                    ? "The enterprise was recorded under another project or prefix than this deployment's."
                                    : "The key is in %s, which is not under this deployment's project and prefix."
                                            .formatted(key.secretVersion().secret()))
                    .advising("If this deployment is to take the enterprise over, run recover. Then ask again.")
                    .toException();
        }
    }
}
