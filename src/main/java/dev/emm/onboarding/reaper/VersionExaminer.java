package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.SecretSurvey;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Asks Google afresh about each version of an enterprise's secret, and puts the answers to the {@link ReaperRule}. */
@Component
class VersionExaminer {

    /** A version, and its key if it is enabled and holds one. */
    private record Held(VersionContent version, Optional<KeyFile> key) {}

    /** A rejection takes three tries with pauses between, and a look at many dead keys must still end within its claim. */
    private static final int AT_ONCE = 16;

    private final VersionInventory inventory;
    private final KeyVault vault;
    private final KeyProber prober;
    private final EnrollmentProber enrollment;

    VersionExaminer(VersionInventory inventory, KeyVault vault, KeyProber prober, EnrollmentProber enrollment) {
        this.inventory = inventory;
        this.vault = vault;
        this.prober = prober;
        this.enrollment = enrollment;
    }

    Mono<List<Ruling>> examine(Enterprise enterprise) {
        return inventory
                .survey(enterprise)
                .flatMapMany(SecretSurvey::newestFirst)
                .concatMap(version -> version.key().singleOptional().map(key -> new Held(version, key)))
                .collectList()
                .flatMap(all -> new Look(enterprise, all).rulings());
    }

    private final class Look {

        private final Enterprise enterprise;
        private final List<Held> all;
        private final int newest;
        private final Mono<Evidence> current;
        private final Mono<ReaperRule.Verdict> ofCovered;

        Look(Enterprise enterprise, List<Held> all) {
            this.enterprise = enterprise;
            this.all = all;
            this.newest = all.stream()
                    .map(Held::version)
                    .filter(VersionContent::exists)
                    .mapToInt(VersionContent::number)
                    .max()
                    .orElse(0);
            this.current = Mono.justOrEmpty(enterprise.account())
                    .flatMap(vault::read)
                    .flatMap(prober::test)
                    .defaultIfEmpty(Evidence.NO_KEY)
                    .onErrorReturn(ProblemException.class, Evidence.UNKNOWN)
                    .cache();
            this.ofCovered = enrollment
                    .lookFor(enterprise)
                    .map(ReaperRule::ofCovered)
                    .onErrorReturn(ProblemException.class, ReaperRule.Verdict.UNKNOWN)
                    .cache();
        }

        Mono<List<Ruling>> rulings() {
            return Flux.fromIterable(all).flatMapSequential(this::rule, AT_ONCE).collectList();
        }

        private Mono<Ruling> rule(Held held) {
            VersionContent version = held.version();
            Mono<Ruling> exempt = Mono.just(Ruling.of(version, ReaperRule.Verdict.EXEMPT));
            if (ReaperRule.isInUse(enterprise, version.version(), newest)) {
                return exempt;
            }
            return switch (version.availability()) {
                case GONE -> Mono.just(Ruling.of(version, ReaperRule.Verdict.GONE));
                case UNREADABLE -> Mono.just(Ruling.of(version, ReaperRule.Verdict.UNKNOWN));
                case DISABLED ->
                    enterprise.ledger().covers(version.number()) ? ofCovered.map(it -> Ruling.of(version, it)) : exempt;
                case ENABLED ->
                    Mono.justOrEmpty(held.key().filter(key -> !isCurrent(key)).flatMap(this::named))
                            .flatMap(key -> ruleOnKey(version.version(), key))
                            .switchIfEmpty(exempt);
            };
        }

        private Mono<Ruling> ruleOnKey(SecretVersion version, KeyFile key) {
            boolean sameAccount =
                    enterprise.account() != null && enterprise.account().isOf(key.email());
            return prober.test(key)
                    .onErrorReturn(ProblemException.class, Evidence.UNKNOWN)
                    .flatMap(evidence -> current.flatMap(
                            ofCurrent -> (ofCurrent.works() ? Mono.just(ReaperRule.Verdict.SPARED) : ofCovered)
                                    .map(ofEnterprise ->
                                            ReaperRule.ofKey(evidence, ofCurrent, sameAccount, ofEnterprise))))
                    .map(verdict -> new Ruling(version, verdict, key.fingerprint(), key.keyId(), ""));
        }

        private boolean isCurrent(KeyFile key) {
            ServiceAccount recorded = enterprise.account();
            return recorded != null && holdersOf(key).anyMatch(recorded.secretVersion()::equals);
        }

        /** A PKCS#12 file names no account. It is known only if the record has noted it, for any version of this key. */
        private Optional<KeyFile> named(KeyFile key) {
            return !key.isAccountGiven()
                    ? Optional.of(key)
                    : holdersOf(key)
                            .map(version -> enterprise.ledger().pkcs12Accounts().get(version.number()))
                            .filter(Objects::nonNull)
                            .findFirst()
                            .map(key::asAccount);
        }

        private Stream<SecretVersion> holdersOf(KeyFile key) {
            String fingerprint = key.fingerprint();
            return all.stream()
                    .filter(it -> it.key()
                            .map(KeyFile::fingerprint)
                            .filter(fingerprint::equals)
                            .isPresent())
                    .map(it -> it.version().version());
        }
    }
}
