package dev.emm.onboarding.ownership;

import static java.util.stream.Collectors.toMap;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.ListedSecret;
import dev.emm.onboarding.core.google.secretmanager.OwnerSecretClient;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient.SecretPage;
import dev.emm.onboarding.core.google.secretmanager.SecretsSettings;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Lists this deployment's secrets that hold no recorded key. It leaves out those of a neighbour in the project. */
@Component
public class UnrecordedSecrets {

    /**
     * One enterprise's secret.
     *
     * @param hasRecord the enterprise has a record, which names no key
     * @param marked the secret itself says that it has this deployment's prefix
     */
    public record UnrecordedSecret(EnterpriseId enterprise, boolean hasRecord, boolean marked) {}

    /** What one page of a project's secrets holds, and how many on it were left out as another deployment's. */
    public record UnrecordedPage(List<UnrecordedSecret> secrets, int ofOtherPrefixes) {}

    private final ClaimRepository repository;
    private final OwnerSecretClient owners;
    private final String prefix;

    UnrecordedSecrets(ClaimRepository repository, SecretManagerClient main, SecretsSettings settings) {
        this.repository = repository;
        this.owners = main.owners();
        this.prefix = settings.prefix();
    }

    /** Lists one project. The retry applies to each call and each statement by itself. */
    public Flux<UnrecordedPage> in(SecretManagerClient project, Retry retry) {
        Mono<List<String>> claimedPrefixes = owners.claimedPrefixes()
                .onErrorReturn(GrpcCalls::isDenial, List.of())
                .retryWhen(retry)
                .cache();
        return page(project, "", retry)
                .expand(page -> page.nextToken().isEmpty() ? Mono.empty() : page(project, page.nextToken(), retry))
                .map(SecretPage::secrets)
                .concatMap(secrets -> (areAllMarked(secrets) ? Mono.just(List.<String>of()) : claimedPrefixes)
                        .flatMap(claimed -> select(secrets, claimed).retryWhen(retry)));
    }

    private static Mono<SecretPage> page(SecretManagerClient project, String token, Retry retry) {
        return project.listSecrets(token).flatMap(Outcome::orError).retryWhen(retry);
    }

    private static boolean areAllMarked(List<ListedSecret> secrets) {
        return secrets.stream().allMatch(secret -> secret.markedPrefix() != null);
    }

    private Mono<UnrecordedPage> select(List<ListedSecret> secrets, List<String> claimedPrefixes) {
        Map<String, Boolean> marked = secrets.stream()
                .filter(secret -> isOurs(secret, claimedPrefixes))
                .collect(toMap(this::withoutPrefix, secret -> secret.markedPrefix() != null));
        return repository
                .withoutKey(marked.keySet())
                .flatMapIterable(keyless -> keyless)
                .map(it -> new UnrecordedSecret(
                        new EnterpriseId(it.id()), it.hasRecord(), marked.getOrDefault(it.id(), false)))
                .collectList()
                .map(found -> new UnrecordedPage(found, secrets.size() - marked.size()));
    }

    /** A secret with no mark belongs to the longest claimed prefix that its id begins with. */
    private boolean isOurs(ListedSecret secret, List<String> claimedPrefixes) {
        if (!secret.id().startsWith(prefix) || !EnterpriseId.isValid(withoutPrefix(secret))) {
            return false;
        }
        return secret.markedPrefix() == null
                ? claimedPrefixes.stream()
                        .noneMatch(other ->
                                other.length() > prefix.length() && secret.id().startsWith(other))
                : secret.markedPrefix().equals(prefix);
    }

    private String withoutPrefix(ListedSecret secret) {
        return secret.id().substring(prefix.length());
    }
}
