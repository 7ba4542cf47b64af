package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.ValidKey;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.core.work.Workflows;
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
    private record Incoming(ValidKey valid, KeyVault.@Nullable PreparedSecret secret) {}

    // The caller still has the key, so there is no need to hold on for long.
    private static final Retry BRIEFLY = ProblemException.retryIfUnavailable(2);

    private final EnterpriseRepository enterprises;
    private final ImportValidator validator;
    private final KeyVault vault;
    private final WorkDispatcher dispatcher;
    private final Workflows workflows;
    private final Database database;
    private final Duration quietPeriod;

    ImportService(
            EnterpriseRepository enterprises,
            ImportValidator validator,
            KeyVault vault,
            WorkDispatcher dispatcher,
            Workflows workflows,
            Database database,
            WorkTiming timing) {
        this.enterprises = enterprises;
        this.validator = validator;
        this.vault = vault;
        this.dispatcher = dispatcher;
        this.workflows = workflows;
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
                .doOnNext(ImportAdmission::admit)
                .switchIfEmpty(request.alreadyBound() ? Mono.empty() : unknown.toError())
                .singleOptional();
    }

    private static Enterprise blank(ImportRequest request) {
        return Enterprise.blank(new Profile(request.id(), null, null), Instant.EPOCH);
    }

    private Mono<Incoming> prepare(Enterprise enterprise, ValidKey key) {
        return key.storedAt() == null
                ? vault.prepare(enterprise).map(secret -> new Incoming(key, secret))
                : Mono.just(new Incoming(key, null));
    }

    private Mono<Enterprise> intoRecord(ImportRequest request, Incoming key, Origin origin) {
        return enterprises
                .get(request.id())
                .map(known -> ImportAdmission.start(workflows.handOver(known), request, origin))
                .flatMap(intent -> dispatcher.startWith(
                        intent,
                        job -> store(job.enterprise(), key, job.lease())
                                .map(stored -> job.stay()
                                        .withLedger(it -> key.secret() == null ? it : it.withNewVersion(stored))
                                        .withProgress(
                                                ImportProgress.of(job.work()).stored(stored))
                                        .dueNow())))
                .repeatWhenEmpty(Function.identity());
    }

    /** With no record, there is no lease to note a write that may still land. So the record starts with that note. */
    private Mono<Enterprise> asNew(ImportRequest request, Incoming key, Origin origin) {
        Profile profile = requireNonNull(key.valid().profile());
        var writes = new UnleasedWrites(key.secret() != null && key.secret().existed());
        Mono<Enterprise> lostTheRace =
                Mono.defer(() -> noteForTwin(profile.id(), writes)).then(intoRecord(request, key, origin));
        return database.requireWritable()
                .then(database.now())
                .flatMap(now -> store(Enterprise.blank(profile, now), key, writes))
                .flatMap(stored -> enterprises.add(
                        profile,
                        writes.mayStillLand() ? quietPeriod : Duration.ZERO,
                        blank -> blank.importBoundKey(stored, Ledger.Basis.READ)
                                .readAs(profile)
                                .start(
                                        origin,
                                        Goal.KEY_IMPORTED,
                                        ImportProgress.start(true, false, false, false)
                                                .stored(stored)
                                                .switched())))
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

    private Mono<ServiceAccount> store(Enterprise enterprise, Incoming key, SendGuard guard) {
        ValidKey valid = key.valid();
        return key.secret() == null
                ? Mono.just(valid.asAdopted(enterprise, requireNonNull(valid.storedAt())))
                : vault.store(key.secret(), valid.key(), enterprise.readAt(), guard, BRIEFLY);
    }
}
