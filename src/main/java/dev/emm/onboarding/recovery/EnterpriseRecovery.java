package dev.emm.onboarding.recovery;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.keys.AdoptionRule;
import dev.emm.onboarding.core.keys.KeyAdopter;
import dev.emm.onboarding.core.keys.KeyFinder;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.ValidKey;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.core.work.Workflows;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Brings one record up to date, while no replica runs. It adopts as the service does, but from a record that may be
 * behind. It sends nothing to Google that cannot be undone, so it may be repeated at any point.
 */
@Component
public class EnterpriseRecovery {

    public enum Mode {
        REAL,
        DRY_RUN,
        /** A dry run on a database that has no tables. */
        DRY_RUN_WITHOUT_RECORDS
    }

    private final EnterpriseRepository enterprises;
    private final RecoveryRepository repository;
    private final Database database;
    private final Workflows workflows;
    private final VersionInventory inventory;
    private final KeyAdopter adopter;
    private final LeftoverExaminer leftovers;
    private final Duration quiet;

    EnterpriseRecovery(
            EnterpriseRepository enterprises,
            RecoveryRepository repository,
            Database database,
            Workflows workflows,
            VersionInventory inventory,
            KeyAdopter adopter,
            LeftoverExaminer leftovers,
            WorkTiming timing) {
        this.enterprises = enterprises;
        this.repository = repository;
        this.database = database;
        this.workflows = workflows;
        this.inventory = inventory;
        this.adopter = adopter;
        this.leftovers = leftovers;
        this.quiet = timing.quiet();
    }

    public Mono<Settlement> settle(RecoveryTarget target, Mode mode) {
        Mono<Enterprise> record = mode == Mode.DRY_RUN_WITHOUT_RECORDS ? Mono.empty() : enterprises.find(target.id());
        return record.flatMap(found -> mode == Mode.REAL ? makeSafe(found) : Mono.just(found))
                .map(found -> new Case(target, found, true, mode))
                .switchIfEmpty(database.now()
                        .map(now -> new Case(
                                target, Enterprise.blank(new Profile(target.id(), null, null), now), false, mode)))
                .flatMap(Case::settle);
    }

    /** This comes first and needs no answer from Google, so it holds even if all that follows fails. */
    private Mono<Enterprise> makeSafe(Enterprise restored) {
        return enterprises
                .extendQuietPeriod(restored.id(), quiet)
                .then(Mono.justOrEmpty(workflows.afterRestore(restored)))
                .flatMap(this::save)
                .defaultIfEmpty(restored);
    }

    private Mono<Enterprise> save(Change change) {
        return orChanged(enterprises.save(change));
    }

    private static Mono<Enterprise> orChanged(Mono<Enterprise> write) {
        return write.switchIfEmpty(ProblemType.UNAVAILABLE
                .because("Its record has changed meanwhile. Is a replica running?")
                .toError());
    }

    private final class Case {

        private final RecoveryTarget target;
        private final Enterprise enterprise;
        private final boolean recorded;
        private final Mode mode;

        Case(RecoveryTarget target, Enterprise enterprise, boolean recorded, Mode mode) {
            this.target = target;
            this.enterprise = enterprise;
            this.recorded = recorded;
            this.mode = mode;
        }

        Mono<Settlement> settle() {
            Mono<Instant> offboardedAt = repository
                    .offboardedAt(enterprise.id())
                    .defaultIfEmpty(enterprise.stamp().updatedAt());
            return inventory
                    .surveyAfterLoss(enterprise, target.listed())
                    .flatMap(survey -> search(survey, offboardedAt)
                            .flatMap(found -> adopter.isCurrent(enterprise, survey, found)
                                    .flatMap(current -> current && enterprise.state() == State.BOUND
                                            ? Mono.just(Settlement.UNTOUCHED)
                                            : adopt(survey, found)))
                            .switchIfEmpty(
                                    Mono.defer(() -> leftovers.explain(enterprise, recorded, survey, offboardedAt))))
                    .defaultIfEmpty(Settlement.needsAPerson("Its secret lacks the label managed-by=emm-onboarding."
                            + " Label it if it is yours, and run this again."));
        }

        /** If the newest version is disabled, it may have been the current one in the lost time. */
        private Mono<ValidKey> search(SecretSurvey survey, Mono<Instant> offboardedAt) {
            Enterprise owing = workflows.handOver(enterprise);
            return survey.newest()
                    .flatMap(survey::version)
                    .filter(newest -> !newest.is(VersionContent.Availability.DISABLED))
                    .flatMap(newest ->
                            adopter.newestServing(enterprise, survey, target.account(), (offer, createdAt) -> {
                                if (!AdoptionRule.admitsIfBehind(owing, offer)) {
                                    return Mono.just(false);
                                }
                                return enterprise.isOffboarded()
                                        ? offer.later()
                                                ? createdAt.zipWith(offboardedAt, Instant::isAfter)
                                                : Mono.just(false)
                                        : isOtherBinding(offer)
                                                ? Mono.just(true)
                                                : KeyFinder.head(enterprise, survey)
                                                        .map(head -> !head.is(VersionContent.Availability.DISABLED));
                            }))
                    // A dropped key that merely works may have been followed by another binding in the lost time.
                    .filter(found -> found.profile() != null);
        }

        /** A later key of another account that reads shows a new binding, whatever became of the recorded key. */
        private boolean isOtherBinding(AdoptionRule.Offer offer) {
            return offer.later()
                    && enterprise.account() != null
                    && !enterprise.account().isOf(offer.account());
        }

        private Mono<Settlement> adopt(SecretSurvey survey, ValidKey found) {
            String source = found.storedAt() == null
                    ? "its copy in the mirror"
                    : "version " + found.storedAt().number();
            Mono<Enterprise> saving = adopter.adopt(enterprise, found, SendGuard.NONE, Enterprise::adoptBoundKey)
                    .retryWhen(ProblemException.retryPlannedWaits())
                    .zipWith(survey.newest(), (adopted, newest) -> withWhatIsLeft(adopted, found.storedAt(), newest))
                    .flatMap(change -> recorded ? save(change) : orChanged(enterprises.add(change, quiet)));
            return leftovers
                    .warnOfKeyBefore(enterprise, found)
                    .delayUntil(warning -> mode == Mode.REAL ? saving : Mono.empty())
                    .map(warning -> new Settlement(
                            Settlement.Ending.RECOVERED,
                            "Bound as %s, with %s.%s".formatted(found.key().email(), source, warning)));
        }

        /** The work that the backup holds is dropped. A replica will put the key on top, and then delete what is owed. */
        private static Change withWhatIsLeft(Change adopted, @Nullable SecretVersion storedAt, int newest) {
            boolean buried = storedAt != null && storedAt.number() < newest;
            return buried || adopted.result().keyDebt().isPresent()
                    ? adopted.start(Origin.system(), Goal.LATEST_RESTORED, Map.of())
                    : adopted.withoutWork(Origin.system());
        }
    }
}
