package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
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

    // The caller still has the key, so there is no need to hold on for long.
    private static final Retry BRIEFLY = ProblemException.retryIfUnavailable(2);

    private final EnterpriseRepository enterprises;
    private final ImportValidator validator;
    private final KeyVault vault;
    private final WorkDispatcher dispatcher;
    private final Database database;

    ImportService(
            EnterpriseRepository enterprises,
            ImportValidator validator,
            KeyVault vault,
            WorkDispatcher dispatcher,
            Database database) {
        this.enterprises = enterprises;
        this.validator = validator;
        this.vault = vault;
        this.dispatcher = dispatcher;
        this.database = database;
    }

    /** @param file the key file; if empty, the live key in the enterprise's own secret is adopted */
    Mono<Enterprise> accept(ImportRequest request, byte[] file, Origin origin) {
        return enterprises.find(request.id()).singleOptional().flatMap(known -> {
            // Decided before Google is asked anything, and again when the work is saved.
            known.ifPresent(enterprise -> admit(enterprise, request));
            if (known.isEmpty() && !request.alreadyBound()) {
                return request.id()
                        .notFound()
                        .advising("If it is bound, say alreadyBound=true.")
                        .toError();
            }
            return vet(request, file, known.map(Enterprise::account).orElse(null))
                    .flatMap(vetted -> known.isEmpty()
                            ? asNew(vetted, origin).switchIfEmpty(intoRecord(request, vetted, origin))
                            : intoRecord(request, vetted, origin));
        });
    }

    private Mono<ImportValidator.Vetted> vet(ImportRequest request, byte[] file, @Nullable ServiceAccount recorded) {
        return file.length == 0
                ? validator.adopt(request, recorded)
                : KeyFileParser.read(file, request.accountEmail())
                        .flatMap(key -> validator.vet(request, key))
                        .delayUntil(vetted -> vault.prepare(request.id()));
    }

    /** An import may replace blocked work, and an import that failed before its key was stored. */
    private static ImportProgress admit(Enterprise known, ImportRequest request) {
        Optional<Work> earlierImport =
                Optional.ofNullable(known.work()).filter(work -> work.goal() == Goal.KEY_IMPORTED && !known.isAtRest());
        Optional<ImportProgress> earlier = earlierImport.map(work -> work.progress(ImportProgress.class));
        boolean gaveUp = earlierImport.map(Work::problem).isPresent()
                && earlier.map(ImportProgress::candidate).isEmpty();
        if (known.isWorking() && !gaveUp) {
            throw known.busy().toException();
        }
        return ImportProgress.start(
                request.alreadyBound(), earlier.filter(ImportProgress::doubt).isPresent());
    }

    private Mono<Enterprise> intoRecord(ImportRequest request, ImportValidator.Vetted vetted, Origin origin) {
        return enterprises
                .get(request.id())
                .flatMap(known -> into(known, admit(known, request), vetted, origin))
                .repeatWhenEmpty(Function.identity());
    }

    // The intent comes first, so that a version which a crash leaves behind is cleared away.
    private Mono<Enterprise> into(
            Enterprise known, ImportProgress start, ImportValidator.Vetted vetted, Origin origin) {
        return dispatcher.startWith(
                known.stay().starting(origin, Goal.KEY_IMPORTED, start),
                job -> store(job.id(), vetted, job.now(), job.lease())
                        .map(stored -> sameAsRecorded(known, stored))
                        .map(stored -> job.stay().noting(start.stored(stored)).dueIn(Duration.ZERO)));
    }

    private Mono<Enterprise> asNew(ImportValidator.Vetted vetted, Origin origin) {
        Profile profile = requireNonNull(vetted.profile());
        return database.now()
                .flatMap(now -> store(profile.id(), vetted, now, SendGuard.OPEN))
                .flatMap(stored -> enterprises.add(
                        profile,
                        blank -> blank.importBoundKey(stored)
                                .starting(
                                        origin,
                                        Goal.KEY_IMPORTED,
                                        ImportProgress.start(true, false)
                                                .stored(stored)
                                                .switched())))
                .doOnNext(dispatcher::start);
    }

    private Mono<ServiceAccount> store(EnterpriseId id, ImportValidator.Vetted vetted, Instant now, SendGuard gate) {
        KeyFile key = vetted.key();
        SecretVersion adopted = vetted.storedAt();
        return adopted == null
                ? vault.store(id, key, now, gate, BRIEFLY)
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
