package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyCheck;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyState;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Asks Google afresh about the versions of an enterprise's secret, and puts the answers to the {@link ReaperRule}. */
@Component
class VersionExaminer {

    /** A rejection takes three tries with pauses between, so several keys are tried at a time. */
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

    /** Nothing of a secret under another project or prefix is examined. */
    Mono<List<Decision>> examine(Enterprise enterprise, IntPredicate chosen) {
        return inventory
                .survey(enterprise)
                .filter(survey -> !inventory.isForeign(enterprise))
                .flatMapMany(survey -> survey.newestFirst(chosen))
                .collectList()
                .flatMap(versions -> new Look(enterprise, versions).decide());
    }

    private final class Look {

        private final Enterprise enterprise;
        private final List<VersionContent> versions;
        private final int newest;
        private final Mono<KeyState> current;
        private final Mono<EnrollmentStatus> master;

        Look(Enterprise enterprise, List<VersionContent> versions) {
            this.enterprise = enterprise;
            this.versions = versions;
            this.newest = versions.stream()
                    .filter(VersionContent::exists)
                    .mapToInt(VersionContent::number)
                    .max()
                    .orElse(0);
            this.current = stateOf(Mono.justOrEmpty(enterprise.account()).flatMap(vault::read))
                    .cache();
            this.master = enrollment.statusOf(enterprise).cache();
        }

        Mono<List<Decision>> decide() {
            return Flux.fromIterable(versions)
                    .flatMapSequential(this::decide, AT_ONCE)
                    .collectList();
        }

        private Mono<Decision> decide(VersionContent version) {
            Mono<Decision> exempt = Mono.just(Decision.of(version, ReaperRule.Verdict.EXEMPT));
            if (ReaperRule.isInUse(enterprise, version.version(), newest)) {
                return exempt;
            }
            return switch (version.availability()) {
                case GONE -> Mono.just(Decision.of(version, ReaperRule.Verdict.GONE));
                case UNREADABLE -> Mono.just(Decision.of(version, ReaperRule.Verdict.UNKNOWN));
                case DISABLED ->
                    enterprise.binding().isUnenrolledAt(version.number())
                            ? master.map(it -> Decision.of(version, ReaperRule.ofEnded(it)))
                            : exempt;
                case ENABLED ->
                    Mono.justOrEmpty(
                                    version.key().filter(key -> !isCurrent(key)).flatMap(this::named))
                            .flatMap(key -> decideOnKey(version.version(), key))
                            .switchIfEmpty(exempt);
            };
        }

        private Mono<Decision> decideOnKey(SecretVersion version, KeyFile key) {
            boolean sameAccount =
                    enterprise.account() != null && enterprise.account().isOf(key.email());
            return stateOf(Mono.just(key))
                    .zipWith(current)
                    .flatMap(states -> (states.getT2().isValid() ? Mono.just(EnrollmentStatus.ENROLLED) : master)
                            .map(status -> ReaperRule.ofKey(states.getT1(), states.getT2(), sameAccount, status)))
                    .map(verdict -> new Decision(version, verdict, key.fingerprint(), key.keyId(), ""));
        }

        private Mono<KeyState> stateOf(Mono<KeyFile> key) {
            return key.flatMap(prober::validity)
                    .map(KeyCheck::state)
                    .defaultIfEmpty(KeyState.NOT_ASKED)
                    .onErrorReturn(ProblemException.class, KeyState.UNKNOWN);
        }

        private boolean isCurrent(KeyFile key) {
            ServiceAccount recorded = enterprise.account();
            return recorded != null && key.fingerprint().equals(recorded.fingerprint());
        }

        /**
         * A PKCS#12 file names no account, so its key can be tried only if the record knows it by its fingerprint. One that a
         * rotation has replaced is of the account that was rotated.
         */
        private Optional<KeyFile> named(KeyFile key) {
            if (!key.isAccountGiven()) {
                return Optional.of(key);
            }
            KnownKeys known = enterprise.knownKeys();
            return known.find(key.fingerprint())
                    .map(it -> key.asAccount(it.account()).knownAs(it.keyId()))
                    .or(() -> enterprise
                            .lastKey()
                            .filter(last -> known.isReplaced(key.fingerprint(), null))
                            .map(last -> key.asAccount(last.key().email())));
        }
    }
}
