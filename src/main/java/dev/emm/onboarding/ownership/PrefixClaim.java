package dev.emm.onboarding.ownership;

import static dev.emm.onboarding.ownership.ClaimStatus.AVAILABLE;
import static dev.emm.onboarding.ownership.ClaimStatus.HELD;
import static dev.emm.onboarding.ownership.ClaimStatus.HELD_BY_ANOTHER;
import static dev.emm.onboarding.ownership.ClaimStatus.MIRROR_IS_MAIN_PROJECT;
import static dev.emm.onboarding.ownership.ClaimStatus.NO_TABLES;
import static dev.emm.onboarding.ownership.ClaimStatus.UNKNOWN_SECRETS;

import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.MirrorProject;
import dev.emm.onboarding.core.google.secretmanager.OwnerSecret;
import dev.emm.onboarding.core.google.secretmanager.OwnerSecretClient;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.ownership.ClaimRepository.DatabaseIdentity;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** This database's claim to the secrets of its project, location and prefix. */
@Component
public class PrefixClaim {

    private final ClaimRepository repository;
    private final UnrecordedSecrets unrecorded;
    private final SecretManagerClient main;
    private final OwnerSecretClient owners;
    private final Optional<MirrorProject> mirror;

    /** The mirror, if the settings give one project by its number and the other by its id. The two may then be one. */
    private final Optional<MirrorProject> possibleAlias;

    PrefixClaim(
            ClaimRepository repository,
            UnrecordedSecrets unrecorded,
            SecretManagerClient main,
            Optional<MirrorProject> mirror,
            SecretsSettings settings) {
        this.repository = repository;
        this.unrecorded = unrecorded;
        this.main = main;
        this.owners = main.owners();
        this.mirror = mirror;
        this.possibleAlias = mirror.filter(it -> isNumber(it.id()) != isNumber(settings.project()));
    }

    /** What a replica would find after its migrations. It changes nothing. */
    public Mono<ClaimStatus> examine() {
        Mono<DatabaseIdentity> identity = repository
                .identity()
                .switchIfEmpty(repository.hasEnterprises().map(inUse -> new DatabaseIdentity("yet to come", inUse)));
        return remembered()
                .filter(HELD::equals)
                .switchIfEmpty(identity.flatMap(database -> owners.find()
                        .flatMap(owner -> judge(owner, database.id()))
                        .switchIfEmpty(Mono.defer(() -> judgeUnclaimed(database)))));
    }

    /**
     * For {@code recover}: makes the claim, or gives this database the id of the one that has made it. All
     * records are this deployment's from then on.
     */
    public Mono<ClaimStatus> takeOver() {
        return owners.find()
                .switchIfEmpty(repository.identity().flatMap(database -> owners.create(database.id())))
                .flatMap(owner -> confirm(owner, owner.databaseId()))
                .delayUntil(status -> repository.takeOverRecords(owners.name()))
                .defaultIfEmpty(NO_TABLES);
    }

    /** What the database alone can tell. Empty if Secret Manager must be asked. */
    Mono<ClaimStatus> remembered() {
        return repository
                .isRemembered(owners.name(), aliasId())
                .map(remembered -> remembered ? HELD : AVAILABLE)
                .defaultIfEmpty(NO_TABLES)
                .filter(status -> status != AVAILABLE);
    }

    /** For a replica: makes the claim, unless the prefix is another database's. */
    Mono<ClaimStatus> acquire() {
        return repository
                .identity()
                .flatMap(database -> owners.find()
                        .flatMap(owner -> confirm(owner, database.id()))
                        .switchIfEmpty(Mono.defer(() -> create(database))))
                .defaultIfEmpty(NO_TABLES);
    }

    private Mono<ClaimStatus> create(DatabaseIdentity database) {
        return judgeUnclaimed(database)
                .flatMap(status -> status == AVAILABLE
                        ? owners.create(database.id()).flatMap(owner -> confirm(owner, database.id()))
                        : Mono.just(status));
    }

    private Mono<ClaimStatus> confirm(OwnerSecret owner, String databaseId) {
        return judge(owner, databaseId)
                .delayUntil(status ->
                        status == HELD ? repository.remember(owners.name(), aliasId(), databaseId) : Mono.empty());
    }

    private Mono<ClaimStatus> judge(OwnerSecret owner, String databaseId) {
        if (!owner.databaseId().equals(databaseId)) {
            return Mono.just(HELD_BY_ANOTHER);
        }
        return Mono.justOrEmpty(possibleAlias)
                .filterWhen(project -> holds(project, owner))
                .map(same -> MIRROR_IS_MAIN_PROJECT)
                .defaultIfEmpty(HELD);
    }

    /** Secret Manager names a project by its number, so a mirror that is given by number need not be asked. */
    private static Mono<Boolean> holds(MirrorProject project, OwnerSecret owner) {
        OwnerSecretClient owners = project.secrets().owners();
        Mono<String> nameThere = isNumber(project.id())
                ? Mono.just(owners.name())
                : owners.find().map(OwnerSecret::name).onErrorComplete(GrpcCalls::isDenial);
        return nameThere.map(owner.name()::equals);
    }

    /**
     * Secrets from before there were claims have no owner secret. A role that may not list them cannot find them, and a
     * mirror that is down must delay nothing.
     */
    private Mono<ClaimStatus> judgeUnclaimed(DatabaseIdentity database) {
        if (database.predatesClaims()) {
            return Mono.just(AVAILABLE);
        }
        return findUnrecorded(main)
                .onErrorComplete(GrpcCalls::isDenial)
                .switchIfEmpty(Mono.justOrEmpty(mirror)
                        .flatMap(it -> findUnrecorded(it.secrets()))
                        .onErrorComplete(ProblemException.class))
                .defaultIfEmpty(AVAILABLE);
    }

    private Mono<ClaimStatus> findUnrecorded(SecretManagerClient project) {
        return unrecorded
                .in(project, ProblemException.retryIfUnavailable(1))
                .filter(page -> page.secrets().stream().anyMatch(secret -> !secret.hasRecord()))
                .next()
                .map(page -> UNKNOWN_SECRETS);
    }

    private String aliasId() {
        return possibleAlias.map(MirrorProject::id).orElse("");
    }

    private static boolean isNumber(String project) {
        return project.matches("\\d+");
    }
}
