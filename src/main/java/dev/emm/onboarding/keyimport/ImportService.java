package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.BindingEvidence;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.HeldKey;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.KeyIdentity;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.ChangeGuard;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.core.work.WorkTiming;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Accepts an import. The key exists only in this request, so the request counts as accepted only once the key is in
 * Secret Manager; from there {@link ImportWorkflow} can finish on any replica.
 */
@Component
class ImportService {

    /** @param secret where the key is to go, unless it is there already */
    private record Incoming(OfferedKey offered, KeyVault.@Nullable PreparedSecret secret) {}

    // The caller still has the key, so there is no need to hold on for long.
    private static final Retry BRIEFLY = ProblemException.retryIfUnavailable(2);

    private final EnterpriseRepository enterprises;
    private final ImportValidator validator;
    private final KeyVault vault;
    private final WorkDispatcher dispatcher;
    private final VersionInventory inventory;
    private final ChangeGuard guard;
    private final Database database;
    private final Duration quietPeriod;

    ImportService(
            EnterpriseRepository enterprises,
            ImportValidator validator,
            KeyVault vault,
            WorkDispatcher dispatcher,
            VersionInventory inventory,
            ChangeGuard guard,
            Database database,
            WorkTiming timing) {
        this.enterprises = enterprises;
        this.validator = validator;
        this.vault = vault;
        this.dispatcher = dispatcher;
        this.inventory = inventory;
        this.guard = guard;
        this.database = database;
        this.quietPeriod = timing.quiet();
    }

    /** Runs every check that {@link #accept} would, and stores nothing. */
    Mono<Void> validate(ImportRequest request, byte[] file) {
        return find(request)
                .flatMap(known -> validator.validate(request, file, known.orElseGet(() -> blank(request))))
                .then();
    }

    Mono<Enterprise> accept(ImportRequest request, byte[] file, Origin origin) {
        return find(request).flatMap(known -> {
            Enterprise enterprise = known.orElseGet(() -> blank(request));
            return validator
                    .validate(request, file, enterprise)
                    .flatMap(key -> prepare(enterprise, key))
                    .flatMap(key -> known.isPresent() ? intoRecord(request, key, origin) : asNew(request, key, origin));
        });
    }

    /** The request is admitted before Google is asked anything, and again when its work is saved. */
    private Mono<Optional<Enterprise>> find(ImportRequest request) {
        Problem unknown = request.id().notFound().advising("If it is bound, say alreadyBound=true.");
        return enterprises
                .find(request.id())
                .doOnNext(guard::requireChangeable)
                .doOnNext(ImportAdmission::admit)
                .switchIfEmpty(request.alreadyBound() ? Mono.empty() : unknown.toError())
                .singleOptional();
    }

    private static Enterprise blank(ImportRequest request) {
        return Enterprise.blank(new Profile(request.id(), null, null), Instant.EPOCH);
    }

    private Mono<Incoming> prepare(Enterprise enterprise, OfferedKey key) {
        SecretVersion foundAt = key.foundAt();
        if (foundAt != null && foundAt.secret().equals(inventory.secretOf(enterprise))) {
            return Mono.just(new Incoming(key, null));
        }
        return (foundAt == null ? vault.prepare(enterprise) : vault.prepareForCopy(enterprise))
                .map(secret -> new Incoming(key, secret));
    }

    private Mono<Enterprise> intoRecord(ImportRequest request, Incoming key, Origin origin) {
        return enterprises
                .get(request.id())
                .map(known -> ImportAdmission.start(known, request, origin))
                .flatMap(intent -> dispatcher.startWith(
                        intent,
                        job -> store(job.enterprise(), key, job.lease())
                                .map(stored -> job.update()
                                        .withKnownKeys(it -> it.with(stored, HeldKey.KeySource.IMPORTED))
                                        .withProgress(
                                                ImportProgress.of(job.work()).stored(stored))
                                        .dueNow())))
                .repeatWhenEmpty(Function.identity());
    }

    /** With no record, there is no lease to note a write that may still land. So the record starts with that note. */
    private Mono<Enterprise> asNew(ImportRequest request, Incoming key, Origin origin) {
        Profile profile =
                requireNonNullElse(key.offered().profile(), blank(request).profile());
        var writes = new UnleasedWrites(key.secret() != null && key.secret().existed());
        Mono<Enterprise> lostTheRace =
                Mono.defer(() -> noteForTwin(profile.id(), writes)).then(intoRecord(request, key, origin));
        return database.requireWritable()
                .then(database.now())
                .map(now -> Enterprise.blank(profile, now))
                .flatMap(blank -> store(blank, key, writes)
                        .map(stored -> blank.importBoundKey(stored, BindingEvidence.READ)
                                .authorized(profile)
                                .start(
                                        origin,
                                        Goal.KEY_IMPORTED,
                                        ImportProgress.start(true, false, false)
                                                .stored(stored)
                                                .switched())))
                .flatMap(first -> enterprises.add(first, writes.mayStillLand() ? quietPeriod : Duration.ZERO))
                .doOnNext(dispatcher::start)
                .onErrorResume(error -> noteForTwin(profile.id(), writes).then(Mono.error(error)))
                .switchIfEmpty(lostTheRace);
    }

    /** Another request may have made the record meanwhile. */
    private Mono<Void> noteForTwin(EnterpriseId id, UnleasedWrites writes) {
        return writes.mayStillLand()
                ? enterprises.extendQuietPeriod(id, quietPeriod).onErrorComplete()
                : Mono.empty();
    }

    private Mono<ServiceAccount> store(Enterprise enterprise, Incoming key, SendGuard sendGuard) {
        KeyFile file = key.offered().key();
        return key.secret() == null
                ? Mono.just(KeyIdentity.describe(
                        enterprise, file, requireNonNull(key.offered().foundAt())))
                : vault.store(key.secret(), file, sendGuard, BRIEFLY)
                        .map(version -> KeyIdentity.describe(enterprise, file, version));
    }
}
