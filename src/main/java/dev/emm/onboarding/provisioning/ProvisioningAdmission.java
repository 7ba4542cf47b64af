package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.Optional;

/**
 * Decides, from the record alone, what a request to provision does: start work, join it or have nothing to do (both
 * empty), or be refused. So a request that is out of order never reaches Google.
 */
final class ProvisioningAdmission {

    private ProvisioningAdmission() {}

    static Optional<Change> toProvision(Enterprise enterprise, ProvisioningOptions order, Origin origin) {
        if (enterprise.isWorking()
                && progressOf(enterprise).filter(it -> it.order().equals(order)).isPresent()) {
            return Optional.empty();
        }
        requireReconciled(enterprise);
        boolean hasKey = switch (enterprise.state()) {
            case ENROLLED, KEY_REQUESTED -> false;
            case KEY_STORED, KEY_VERIFIED, BINDING -> true;
            case BOUND -> throw outOfOrder(enterprise, "The enterprise is bound, so Google mints no further key.");
            case UNENROLLING, UNENROLLED -> throw outOfOrder(enterprise, "The enterprise must be enrolled anew first.");
        };
        if (enterprise.isWorking()) {
            throw enterprise.busy().toException();
        }
        if ((enterprise.state() == State.BINDING || enterprise.mayBeBound()) && (order.replaceKey() || !order.bind())) {
            throw outOfOrder(
                    enterprise, "Google may have bound the account already. Ask without bind: false and replaceKey.");
        }
        boolean keepsKey = hasKey && !order.replaceKey();
        if (keepsKey && enterprise.requireAccount().keyType() != order.keyType()) {
            throw outOfOrder(
                    enterprise,
                    "The stored key is of the type %s. Ask for that keyType, or for replaceKey."
                            .formatted(enterprise.requireAccount().keyType().wireName()));
        }
        if (keepsKey && !order.bind() && enterprise.state() == State.KEY_VERIFIED && enterprise.isAtRest()) {
            return Optional.empty();
        }

        return Optional.of(enterprise.update().start(origin, order.goal(), ProvisioningProgress.start(order)));
    }

    static Optional<Change> toBind(Enterprise enterprise, Origin origin) {
        requireReconciled(enterprise);
        return switch (enterprise.state()) {
            case BOUND ->
                enterprise.isBindingInferred() && !enterprise.isWorking()
                        ? Optional.of(enterprise
                                .update()
                                .start(origin, Goal.BOUND, ProvisioningProgress.toBind(enterprise.requireAccount())))
                        : Optional.empty();
            case KEY_STORED, KEY_VERIFIED, BINDING ->
                toProvision(enterprise, ProvisioningOptions.toBind(enterprise.requireAccount()), origin);
            case ENROLLED, KEY_REQUESTED, UNENROLLING, UNENROLLED ->
                throw outOfOrder(
                        enterprise, "There is no key to bind. POST to the enterprise's service-account first.");
        };
    }

    /** After a new enrolment, the state may be that of the one before. */
    private static void requireReconciled(Enterprise enterprise) {
        if (enterprise
                .workThatIs(Work.Status.RUNNING)
                .filter(work -> work.goal() == Goal.ENROLLED)
                .isPresent()) {
            throw enterprise.busy().toException();
        }
    }

    private static Optional<ProvisioningProgress> progressOf(Enterprise enterprise) {
        return Optional.ofNullable(enterprise.work())
                .filter(work -> ProvisioningWorkflow.GOALS.contains(work.goal()))
                .map(work -> work.progress(ProvisioningProgress.class));
    }

    private static ProblemException outOfOrder(Enterprise enterprise, String detail) {
        return enterprise.outOfOrder(detail).toException();
    }
}
