package dev.emm.onboarding.core.keys;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.work.Job;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Brings a record into line with the stored keys and with Google. It gathers facts until the {@link KeyRules} can
 * decide, and turns the decision into a {@link Change}. Health checks, repair, adoption, re-enrolment, a refused mint
 * and {@code recover} all use it, and differ only in their {@link Trigger}.
 */
@Component
public class Reconciler {

    private final VersionInventory inventory;
    private final KeyGatherer gatherer;
    private final KeyVault vault;

    Reconciler(VersionInventory inventory, KeyGatherer gatherer, KeyVault vault) {
        this.inventory = inventory;
        this.gatherer = gatherer;
        this.vault = vault;
    }

    /** Begins a run on the secret that the record names. */
    public Mono<Findings> gather(Enterprise enterprise, Trigger trigger) {
        return inventory.survey(enterprise).flatMap(survey -> gather(enterprise, trigger, null, survey));
    }

    /**
     * Begins a run on this secret.
     *
     * @param account whose key a file that names no account is, by a person's word
     */
    public Mono<Findings> gather(
            Enterprise enterprise, Trigger trigger, @Nullable String account, SecretSurvey survey) {
        return gatherer.begin(enterprise, trigger, account, survey);
    }

    /** Which key the enterprise should use. An answer that the decision needs and does not get is an {@code unavailable} problem. */
    public Mono<KeyAction> decide(Findings found) {
        return decide(found, KeyRules::decide);
    }

    /** The same, for another question of the {@link KeyRules}. */
    public Mono<KeyAction> decide(Findings found, Function<KeyFacts, KeyAction> rule) {
        return Mono.fromSupplier(() -> rule.apply(found.facts())).flatMap(action -> switch (action.kind()) {
            case ASK -> gatherer.ask(found, action.keys()).then(decide(found, rule));
            case READ_MORE -> gatherer.readMore(found).then(decide(found, rule));
            case WAIT -> Mono.error(requireNonNull(found.checkOf(action.key()).failure()));
            default -> Mono.just(action);
        });
    }

    /** The facts, with Google's answer about the recorded key if that is in its place. */
    public Mono<KeyFacts> checkRecordedKey(Findings found) {
        return decide(found, KeyRules::findRecordedKeysState).then(Mono.fromSupplier(found::facts));
    }

    /** The change for an action that {@link KeyAction#changesKey}. A key from outside the enterprise's own secret is stored first. */
    public Mono<Change> act(Findings found, KeyAction action, SendGuard guard) {
        Enterprise enterprise = found.enterprise();
        KeyCheck check = found.checkOf(action.key());
        return vault.inOwnSecret(enterprise, check.key(), action.key().version(), guard)
                .map(key -> {
                    if (action.is(KeyAction.ActionKind.MOVE)) {
                        return withVerdict(enterprise.moveKey(key), check);
                    }
                    Change adopted = enterprise.adopt(key);
                    return check.isAuthorized() ? adopted.authorized(check.profile()) : adopted;
                });
    }

    /**
     * For work whose own key has failed it.
     *
     * @param otherwise what the work does if the reconciler finds no better key
     */
    public Mono<Change> changeKeyOr(Job job, BiFunction<Findings, KeyAction, Change> otherwise) {
        return gather(job.enterprise(), Trigger.CHECK)
                .zipWhen(this::decide)
                .flatMap(it -> it.getT2().changesKey()
                        ? act(it.getT1(), it.getT2(), job.lease()).map(Change::dueNow)
                        : Mono.just(otherwise.apply(it.getT1(), it.getT2())));
    }

    /** A moved key gets the health that a check would now give it, unless that needs the master account's word. */
    private static Change withVerdict(Change moved, KeyCheck check) {
        Enterprise enterprise = moved.result();
        if (check.isAuthorized()
                || (check.state().isValid() && enterprise.bindingEvidence().isEmpty())) {
            return moved.healthy();
        }
        return (check.state().isValid() && !enterprise.wasAuthorized(check.key().email()))
                ? moved.inconclusive()
                : moved;
    }
}
