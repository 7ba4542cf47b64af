package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.google.oauth.TokenClient;
import dev.emm.onboarding.core.keys.Findings;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.KeyCheck;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Finds out whether an offered key may serve an enterprise, before anything is stored. */
@Component
class ImportValidator {

    private static final Problem OWN_ACCOUNT = ProblemType.ACCOUNT_NOT_ALLOWED.because(
            "That is the EMM's own account. Each enterprise needs an account of its own.");
    private static final Problem NOTHING_TO_ADOPT = ProblemType.KEY_LOST.because(
            "The body is empty, and the enterprise's secret has no enabled version to adopt. Send a key file.");

    private final MasterAccount master;
    private final EnterpriseRepository enterprises;
    private final TokenClient tokenClient;
    private final KeyProber prober;
    private final VersionInventory inventory;
    private final Reconciler reconciler;

    ImportValidator(
            MasterAccount master,
            EnterpriseRepository enterprises,
            TokenClient tokenClient,
            KeyProber prober,
            VersionInventory inventory,
            Reconciler reconciler) {
        this.master = master;
        this.enterprises = enterprises;
        this.tokenClient = tokenClient;
        this.prober = prober;
        this.inventory = inventory;
        this.reconciler = reconciler;
    }

    Mono<OfferedKey> validate(ImportRequest request, byte[] file, Enterprise enterprise) {
        return request.adoption()
                ? adopt(request, enterprise)
                : KeyFileParser.read(file, request.accountEmail()).flatMap(key -> validate(request, key, null));
    }

    private Mono<OfferedKey> adopt(ImportRequest request, Enterprise enterprise) {
        KeyFacts.Trigger trigger = request.alreadyBound() ? KeyFacts.Trigger.BOUND_ADOPTION : KeyFacts.Trigger.ADOPTION;
        return inventory
                .survey(enterprise)
                .flatMap(survey -> reconciler.gather(enterprise, trigger, request.accountEmail(), survey))
                .flatMap(found -> reconciler
                        .decide(found)
                        .flatMap(action -> action.changesKey()
                                ? offer(
                                        request,
                                        found.checkOf(action.key()),
                                        action.key().version())
                                : explain(request, found, action)))
                .switchIfEmpty(NOTHING_TO_ADOPT.toError());
    }

    private Mono<OfferedKey> offer(ImportRequest request, KeyCheck check, SecretVersion foundAt) {
        return checkAccount(request, check.key().email())
                .thenReturn(new OfferedKey(check.key(), check.profile(), foundAt));
    }

    /** No stored key serves. The caller gets the problem that an import of the newest would get. */
    private Mono<OfferedKey> explain(ImportRequest request, Findings found, KeyAction action) {
        if (action.is(KeyAction.ActionKind.DISABLED)) {
            return ProblemType.KEY_LOST
                    .because("%s is disabled, and no enabled version serves.".formatted(found.disabledVersion()))
                    .advising("Enable it and ask again, or send a key file.")
                    .toError();
        }
        VersionContent newest = found.newest();
        String account = Optional.ofNullable(request.accountEmail())
                .or(() -> found.enterprise().lastKey().map(last -> last.key().email()))
                .orElse(null);
        return newest.parse(account).flatMap(key -> validate(request, key, newest.version()));
    }

    private Mono<OfferedKey> validate(ImportRequest request, KeyFile key, @Nullable SecretVersion foundAt) {
        return checkAccount(request, key.email())
                .then(tokenClient.exchange(key))
                .flatMap(outcome -> outcome.orError(rejection -> advise(rejection, key)))
                .flatMap(token -> request.alreadyBound() ? requireAuthorized(request.id(), key, token) : Mono.empty())
                .map(check -> new OfferedKey(key, check.profile(), foundAt))
                .defaultIfEmpty(new OfferedKey(key, null, foundAt));
    }

    private Mono<Void> checkAccount(ImportRequest request, String email) {
        if (request.accountEmail() != null && !email.equalsIgnoreCase(request.accountEmail())) {
            return Problem.invalid("accountEmail", "is not the account that the key file names.")
                    .toError();
        }
        return master.email()
                .filter(email::equalsIgnoreCase)
                .flatMap(own -> OWN_ACCOUNT.toError())
                .then(enterprises.holderOf(email))
                .filter(holder -> !holder.equals(request.id()))
                .flatMap(other -> EnterpriseRepository.accountTaken().toError());
    }

    private Mono<KeyCheck> requireAuthorized(EnterpriseId id, KeyFile key, AccessToken token) {
        return prober.authorization(id, key, token).flatMap(check -> {
            if (check.isAuthorized()) {
                return Mono.just(check);
            }
            ProblemException refusal = requireNonNull(check.failure());
            return ProblemException.isFinal(refusal)
                    ? refusal.problem()
                            .advising(
                                    "The key's account is not authorized for this enterprise, so it is not the bound one."
                                            + " Check the id and the file, or leave out alreadyBound.")
                            .toError()
                    : Mono.error(refusal);
        });
    }

    private static Problem advise(Problem rejection, KeyFile key) {
        return key.isAccountGiven()
                ? rejection
                        .advising(
                                "The file does not name its account, so check accountEmail: Google rejects a good key under"
                                        + " another account's address. A new key can also take minutes to become valid.")
                        .with("field", "accountEmail")
                : rejection.advising("A new key can take minutes to become valid.");
    }
}
