package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.ListedVersion;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.WriteQuota;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import java.util.Map;
import java.util.function.IntPredicate;
import org.springframework.stereotype.Component;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The only code that disables a version. An operator can undo that. */
@Component
class VersionDisabler {

    private static final int AT_ONCE = 8;

    private final SecretManagerClient secrets;
    private final WriteQuota quota;
    private final VersionInventory inventory;

    VersionDisabler(SecretManagerClient secrets, WriteQuota quota, VersionInventory inventory) {
        this.secrets = secrets;
        this.quota = quota;
        this.inventory = inventory;
    }

    /**
     * Disables every chosen version that it can, and then fails if there was one that it could not. Disabling would
     * cancel a scheduled destruction, so a version must have just been accessed, or still have the etag that it was
     * listed with.
     */
    Mono<Void> disable(Job job, IntPredicate chosen) {
        return inventory
                .survey(job.enterprise())
                .flatMap(survey -> survey.newestFirst()
                        .filter(it -> it.is(VersionContent.Availability.ENABLED)
                                || it.is(VersionContent.Availability.UNREADABLE))
                        .map(it -> Map.entry(it.number(), it.etag()))
                        .onErrorResume(
                                ProblemException.class,
                                unread -> listedAsEnabled(survey).concatWith(Mono.error(unread)))
                        .distinct(Map.Entry::getKey)
                        .filter(it -> chosen.test(it.getKey()))
                        .flatMapDelayError(
                                it -> disable(job, new SecretVersion(survey.secret(), it.getKey()), it.getValue()),
                                AT_ONCE,
                                1)
                        .then()
                        .onErrorMap(
                                Exceptions::isMultiple,
                                all -> Exceptions.unwrapMultiple(all).get(0)));
    }

    private static Flux<Map.Entry<Integer, String>> listedAsEnabled(SecretSurvey survey) {
        return survey.listing()
                .flatMapIterable(Map::values)
                .filter(it -> it.state() == ListedVersion.VersionState.ENABLED)
                .map(it -> Map.entry(it.number(), it.etag()));
    }

    // A write that lands late could hit a version that has been adopted meanwhile, so it goes through the lease.
    private Mono<Boolean> disable(Job job, SecretVersion version, String etag) {
        return quota.reserve(1)
                .flatMap(permit -> secrets.disable(permit, job.lease(), version, etag))
                .flatMap(outcome -> !etag.isEmpty() && outcome.isRefusedFor(GrpcCalls.FAILED_PRECONDITION)
                        ? Mono.empty()
                        : outcome.orError());
    }
}
