package dev.emm.onboarding.keyimport;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.google.oauth.TokenClient;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyFinder;
import dev.emm.onboarding.core.keys.ValidKey;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.concurrent.atomic.AtomicReference;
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
    private final PlayEmmClient playEmm;
    private final VersionInventory inventory;
    private final KeyFinder finder;

    ImportValidator(
            MasterAccount master,
            EnterpriseRepository enterprises,
            TokenClient tokenClient,
            PlayEmmClient playEmm,
            VersionInventory inventory,
            KeyFinder finder) {
        this.finder = finder;
        this.master = master;
        this.enterprises = enterprises;
        this.tokenClient = tokenClient;
        this.playEmm = playEmm;
        this.inventory = inventory;
    }

    Mono<ValidKey> validate(ImportRequest request, byte[] file, Enterprise enterprise) {
        return request.adoption()
                ? adopt(request, enterprise)
                : KeyFileParser.read(file, request.accountEmail()).flatMap(key -> validate(request, key, null));
    }

    /** The newest stored key that passes; otherwise the reason why the newest does not. */
    private Mono<ValidKey> adopt(ImportRequest request, Enterprise enterprise) {
        var firstReason = new AtomicReference<Problem>(NOTHING_TO_ADOPT);
        return inventory
                .survey(enterprise)
                .flatMap(survey -> finder.first(
                        enterprise,
                        survey,
                        request.accountEmail(),
                        found -> found.key()
                                .flatMap(key -> validate(request, key, found.storedAt()))
                                .onErrorResume(ProblemException.class, error -> {
                                    firstReason.compareAndSet(NOTHING_TO_ADOPT, error.problem());
                                    return error.problem().type().mayPass() ? Mono.error(error) : Mono.empty();
                                })))
                .switchIfEmpty(
                        Mono.error(() -> requireNonNull(firstReason.get()).toException()));
    }

    private Mono<ValidKey> validate(ImportRequest request, KeyFile key, @Nullable SecretVersion storedAt) {
        return checkAccount(request, key.email())
                .then(tokenClient.exchange(key))
                .flatMap(outcome -> outcome.orError(rejection -> advise(rejection, key)))
                .flatMap(token -> request.alreadyBound() ? readAs(request.id(), token) : Mono.empty())
                .map(profile -> new ValidKey(key, profile, storedAt))
                .defaultIfEmpty(new ValidKey(key, null, storedAt));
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

    private Mono<Profile> readAs(EnterpriseId id, AccessToken token) {
        return playEmm.get(id, token)
                .flatMap(outcome -> outcome.orError(refusal ->
                        refusal.advising("The key's account cannot read this enterprise, so it is not the bound one."
                                + " Check the id and the file, or leave out alreadyBound.")));
    }

    private static Problem advise(Problem rejection, KeyFile key) {
        return key.isAccountGiven()
                ? rejection
                        .advising(
                                "The file does not name its account, so check accountEmail: Google rejects a good key under"
                                        + " another account's address. A new key can also take minutes to work.")
                        .with("field", "accountEmail")
                : rejection.advising("A new key can take minutes to work.");
    }
}
