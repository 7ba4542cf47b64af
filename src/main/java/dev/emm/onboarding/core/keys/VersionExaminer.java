package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds out whose key each version of a secret holds, and tries those keys at Google. */
@Component
class VersionExaminer {

    /** Stands in for the account of a file that names none. No key is ever tried under it. */
    private static final String UNNAMED = "unnamed@account.invalid";

    private final KeyProber prober;

    VersionExaminer(KeyProber prober) {
        this.prober = prober;
    }

    /** Tries every key. */
    Mono<List<ExaminedVersion>> examineAll(Enterprise enterprise, SecretSurvey survey) {
        return examine(enterprise, survey, version -> true);
    }

    /** Leaves out the current account's older keys. While the current key works, nothing depends on them. */
    Mono<List<ExaminedVersion>> examineRivals(Enterprise enterprise, SecretSurvey survey) {
        return examine(enterprise, survey, version -> version.newer() || !version.isKeyOf(enterprise.account()));
    }

    private Mono<List<ExaminedVersion>> examine(
            Enterprise enterprise, SecretSurvey survey, Predicate<ExaminedVersion> worthTrying) {
        return Flux.fromIterable(survey.versions())
                .concatMap(content -> {
                    var blank = new ExaminedVersion(
                            content.version(),
                            null,
                            isNewer(enterprise, survey, content),
                            content.isEnabled() ? Evidence.NO_KEY : Evidence.DISABLED);
                    return content.key(notedAccount(enterprise, survey, content))
                            .onErrorComplete(ProblemException.class)
                            .flatMap(key -> examine(enterprise, blank, key, worthTrying))
                            .defaultIfEmpty(blank);
                })
                .collectList();
    }

    private Mono<ExaminedVersion> examine(
            Enterprise enterprise, ExaminedVersion blank, KeyFile key, Predicate<ExaminedVersion> worthTrying) {
        if (key.email().equals(UNNAMED)) {
            return asCurrentAccount(enterprise, blank, key);
        }
        ExaminedVersion named = with(blank, key.email(), Evidence.UNKNOWN);
        return worthTrying.test(named)
                ? prober.examine(enterprise.id(), key).map(evidence -> with(blank, key.email(), evidence))
                : Mono.just(named);
    }

    /** A key that wins a token for an account is that account's. A rejection does not say whose it is. */
    private Mono<ExaminedVersion> asCurrentAccount(Enterprise enterprise, ExaminedVersion blank, KeyFile key) {
        return Mono.justOrEmpty(enterprise.account())
                .flatMap(current -> prober.examine(enterprise.id(), key.asAccount(current.email()))
                        .filter(Evidence::works)
                        .map(evidence -> with(blank, current.email(), evidence)))
                .defaultIfEmpty(
                        with(blank, null, predatesBinding(enterprise, blank) ? Evidence.REJECTED : Evidence.UNKNOWN));
    }

    /** Google minted or bound the current account after this key was stored, so no other account's key can read. */
    private static boolean predatesBinding(Enterprise enterprise, ExaminedVersion version) {
        return enterprise.state() == State.BOUND
                && !version.newer()
                && !enterprise.bindingBasis().equals(Optional.of(Ledger.Basis.READ));
    }

    /** What the record says of a PKCS#12 file. A version's content never changes, so not even a restore makes it false. */
    private static String notedAccount(Enterprise enterprise, SecretSurvey survey, VersionContent content) {
        Map<Integer, String> noted = new HashMap<>(enterprise.ledger().pkcs12Accounts());
        Optional.ofNullable(enterprise.account())
                .ifPresent(current -> noted.put(current.secretVersion().number(), current.email()));
        return survey.copiesOf(content)
                .map(copy -> noted.get(copy.number()))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(UNNAMED);
    }

    private static boolean isNewer(Enterprise enterprise, SecretSurvey survey, VersionContent content) {
        ServiceAccount current = enterprise.account();
        int recorded = current == null ? 0 : current.secretVersion().number();
        return content.number() > recorded && survey.copiesOf(content).noneMatch(copy -> copy.number() == recorded);
    }

    private static ExaminedVersion with(ExaminedVersion blank, @Nullable String account, Evidence evidence) {
        return new ExaminedVersion(blank.version(), account, blank.newer(), evidence);
    }
}
