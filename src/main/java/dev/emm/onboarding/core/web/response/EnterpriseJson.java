package dev.emm.onboarding.core.web.response;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.web.errors.ProblemDetails;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ProblemDetail;

/** An enterprise as callers see it. Members without a value are left out. */
public record EnterpriseJson(
        EnterpriseId id,
        @Nullable String name,
        @Nullable String primaryDomain,
        @Nullable String enterpriseType,
        @Nullable String managedGoogleDomainType,
        @Nullable List<String> administrators,
        State state,
        @Nullable AccountJson serviceAccount,
        @Nullable WorkJson work,
        @Nullable Health health,
        Instant createdAt,
        Instant updatedAt) {

    public record AccountJson(
            String email,
            @Nullable String keyId,
            KeyType keyType,
            SecretVersion secretVersion,
            Instant issuedAt,
            @Nullable Boolean mirrored) {}

    public record WorkJson(
            Goal goal,
            Work.Status status,
            @Nullable Boolean stalled,
            int attempts,
            @Nullable Instant nextAttemptAt,
            @Nullable ProblemDetail problem) {}

    /** With no mirror project, the account does not say whether it is mirrored. */
    public static EnterpriseJson of(Enterprise enterprise, @Nullable String mirror) {
        ServiceAccount account = enterprise.currentKey().orElse(null);
        Work work = enterprise.isAtRest() ? null : enterprise.work();
        Profile.Details details = enterprise.profile().details();

        return new EnterpriseJson(
                enterprise.id(),
                enterprise.profile().name(),
                enterprise.profile().primaryDomain(),
                details.enterpriseType(),
                details.managedGoogleDomainType(),
                details.administrators().isEmpty() ? null : details.administrators(),
                enterprise.state(),
                account == null ? null : account(account, mirror == null ? null : enterprise.isMirroredIn(mirror)),
                work == null ? null : work(work),
                account == null ? null : enterprise.health(),
                enterprise.stamp().createdAt(),
                enterprise.stamp().updatedAt());
    }

    public EnterpriseJson with(Health found) {
        return new EnterpriseJson(
                id,
                name,
                primaryDomain,
                enterpriseType,
                managedGoogleDomainType,
                administrators,
                state,
                serviceAccount,
                work,
                found,
                createdAt,
                updatedAt);
    }

    private static AccountJson account(ServiceAccount key, @Nullable Boolean mirrored) {
        return new AccountJson(key.email(), key.keyId(), key.keyType(), key.secretVersion(), key.issuedAt(), mirrored);
    }

    private static WorkJson work(Work work) {
        Problem problem = work.problem();
        return new WorkJson(
                work.goal(),
                work.status(),
                work.isStalled() ? true : null,
                work.attempts(),
                work.status() == Work.Status.RUNNING ? work.dueAt() : null,
                problem == null ? null : ProblemDetails.of(problem));
    }
}
