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
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.core.work.Workflows;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Accepts an import. The key exists only in this request, so the request counts as accepted only once the key is in
 * Secret Manager; from there {@link ImportWorkflow} can finish on any replica.
 */
@Component
class ImportService {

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
        return enterprises
                .find(request.id())
                .singleOptional()
                .flatMap(known -> validate(request, file, known))
                .then();
    }

    /** @param file the key file; if empty, the live key in the enterprise's own secret is adopted */
    Mono<Enterprise> accept(ImportRequest request, byte[] file, Origin origin) {
        return enterprises
                .find(request.id())
                .singleOptional()
                .flatMap(known -> validate(request, file, known)
                        .flatMap(key -> prepare(request.id(), key)
                                .flatMap(triedBefore -> known.isEmpty()
                                        ? asNew(key, triedBefore, origin)
                                                .switchIfEmpty(intoRecord(request, key, origin))
                                        : intoRecord(request, key, origin))));
    }

    private Mono<ValidKey> validate(ImportRequest request, byte[] file, Optional<Enterprise> known) {
        // Decided before Google is asked anything, and again when the work is saved.
        known.ifPresent(ImportService::admit);
        if (known.isEmpty() && !request.alreadyBound()) {
            return request.id()
                    .notFound()
                    .advising("If it is bound, say alreadyBound=true.")
                    .toError();
        }
        return file.length == 0
                ? validator.adopt(request, known.map(Enterprise::account).orElse(null))
                : KeyFileParser.read(file, request.accountEmail()).flatMap(key -> validator.validate(request, key));
    }

    /** Whether an earlier request may have written to the secret. An adoption writes nothing that it could cross. */
    private Mono<Boolean> prepare(EnterpriseId id, ValidKey key) {
        return key.storedAt() == null ? vault.prepare(id) : Mono.just(false);
    }

    /** An import may replace blocked or stalled work, and an import that failed before its key was stored. */
    private static void admit(Enterprise known) {
        boolean inTheWay = known.workThatIs(Work.Status.RUNNING)
                .filter(work -> !work.isStalled() && !gaveUp(work))
                .isPresent();
        if (inTheWay) {
            throw known.busy().toException();
        }
    }

    private static boolean displacesWork(Enterprise known) {
        Work work = known.work();
        boolean retry = work != null && known.isWorking() && gaveUp(work);
        return retry ? requireNonNull(work).progress(ImportProgress.class).displacedWork() : !known.isAtRest();
    }

    private static boolean gaveUp(Work work) {
        return work.goal() == Goal.KEY_IMPORTED
                && work.problem() != null
                && work.progress(ImportProgress.class).candidate() == null;
    }

    private Mono<Enterprise> intoRecord(ImportRequest request, ValidKey key, Origin origin) {
        return enterprises
                .get(request.id())
                .doOnNext(ImportService::admit)
                .map(workflows::handOver)
                .flatMap(known -> into(known, request.alreadyBound(), key, origin))
                .repeatWhenEmpty(Function.identity());
    }

    // The intent comes first, so that a version which a crash leaves behind is cleared away.
    private Mono<Enterprise> into(Enterprise known, boolean alreadyBound, ValidKey key, Origin origin) {
        var start = ImportProgress.start(
                alreadyBound, displacesWork(known), known.ledger().bindingInDoubt());
        return dispatcher.startWith(
                known.stay().start(origin, Goal.KEY_IMPORTED, start),
                job -> store(job.id(), key, job.now(), job.lease())
                        .map(stored -> sameAsRecorded(known, stored))
                        .map(stored -> job.stay()
                                .withLedger(it -> it.withAccountOf(stored))
                                .withProgress(start.stored(stored))
                                .dueNow()));
    }

    /** With no record, there is no lease to note a write that may still land. So the record starts with that note. */
    private Mono<Enterprise> asNew(ValidKey key, boolean triedBefore, Origin origin) {
        Profile profile = requireNonNull(key.profile());
        var writes = new UnleasedWrites(triedBefore);
        return database.requireWritable()
                .then(database.now())
                .flatMap(now -> store(profile.id(), key, now, writes))
                .flatMap(stored -> enterprises.add(
                        profile,
                        writes.mayStillLand() ? quietPeriod : Duration.ZERO,
                        blank -> blank.importBoundKey(stored, Ledger.Basis.READ)
                                .readAs(profile)
                                .start(
                                        origin,
                                        Goal.KEY_IMPORTED,
                                        ImportProgress.start(true, false, false)
                                                .stored(stored)
                                                .switched())))
                .doOnNext(dispatcher::start)
                .singleOptional()
                .onErrorResume(error -> noteForTwin(profile.id(), writes).then(Mono.error(error)))
                .flatMap(added -> Mono.justOrEmpty(added)
                        .switchIfEmpty(noteForTwin(profile.id(), writes).then(Mono.empty())));
    }

    /** Another request may have made the record meanwhile. */
    private Mono<Void> noteForTwin(EnterpriseId id, UnleasedWrites writes) {
        return writes.mayStillLand()
                ? enterprises.extendQuietPeriod(id, quietPeriod).onErrorComplete()
                : Mono.empty();
    }

    private Mono<ServiceAccount> store(EnterpriseId id, ValidKey valid, Instant now, SendGuard guard) {
        KeyFile key = valid.key();
        SecretVersion adopted = valid.storedAt();
        return adopted == null
                ? vault.store(id, key, now, guard, BRIEFLY)
                : Mono.just(new ServiceAccount(key.email(), key.keyId(), key.type(), adopted, now));
    }

    /** Adopting the recorded version keeps what the file does not say: the key's age, and a PKCS#12 key's id. */
    private static ServiceAccount sameAsRecorded(Enterprise known, ServiceAccount stored) {
        ServiceAccount recorded = known.account();
        return recorded != null
                        && recorded.secretVersion().equals(stored.secretVersion())
                        && recorded.email().equals(stored.email())
                ? recorded
                : stored;
    }
}
