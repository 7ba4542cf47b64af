package dev.emm.onboarding.core.google.oauth;

import static java.util.Objects.requireNonNull;

import com.google.auth.ServiceAccountSigner;
import com.google.auth.oauth2.ExternalAccountCredentials;
import com.google.auth.oauth2.GoogleCredentials;
import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.UpstreamFactory;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Finds the master account where {@code emm.google.credentials} says, and probes nowhere else. */
@Configuration(proxyBeanMethods = false)
class MasterAccountConfiguration {

    private static final String APPLICATION_DEFAULT = "application-default";
    private static final String CLOUD_SCOPE = "https://www.googleapis.com/auth/cloud-platform";

    @Bean
    MasterAccount masterAccount(GoogleSettings settings, TokenClient endpoint, UpstreamFactory upstreams) {
        if (!APPLICATION_DEFAULT.equals(settings.credentials())) {
            return withKey(readKey(settings.credentials()), settings, endpoint);
        }
        GoogleCredentials found = applicationDefault();
        if (found instanceof ServiceAccountCredentials file) {
            var key = new KeyFile(
                    KeyType.GOOGLE_CREDENTIALS,
                    new byte[0],
                    file.getClientEmail(),
                    file.getPrivateKeyId(),
                    file.getPrivateKey());
            return withKey(key, settings, endpoint);
        }
        Mono<Outcome<AccessToken>> fetch = refresh(found.createScoped(AccessToken.SCOPE));
        return new MasterAccount(
                upstreams.named("identity", 600).call("token", APPLICATION_DEFAULT, fetch),
                emailOf(found),
                found.createScoped(CLOUD_SCOPE));
    }

    // The credentials are built anew, so that the file's own token_uri is never followed.
    private static MasterAccount withKey(KeyFile key, GoogleSettings settings, TokenClient endpoint) {
        ServiceAccountCredentials.Builder cloud = ServiceAccountCredentials.newBuilder()
                .setClientEmail(key.email())
                .setPrivateKey(key.privateKey())
                .setTokenServerUri(settings.tokenUrl())
                .setScopes(List.of(CLOUD_SCOPE));
        if (key.keyId() != null) {
            cloud.setPrivateKeyId(key.keyId());
        }
        return new MasterAccount(endpoint.exchange(key), Mono.just(key.email()), cloud.build());
    }

    // The messages leave out the setting's value, in case somebody put the key there in place of its path.
    private static KeyFile readKey(String path) {
        try {
            return KeyFileParser.parse(Files.readAllBytes(Path.of(path)), null);
        } catch (IOException | InvalidPathException e) {
            throw new InvalidSettingException(
                    "emm.google.credentials must be the path of a readable key file, or application-default (%s)."
                            .formatted(e.getClass().getSimpleName()));
        } catch (ProblemException e) {
            throw new InvalidSettingException("emm.google.credentials must name a JSON key file. " + e.getMessage());
        }
    }

    private static GoogleCredentials applicationDefault() {
        try {
            return GoogleCredentials.getApplicationDefault();
        } catch (IOException e) {
            throw new InvalidSettingException("emm.google.credentials is application-default, but Google's library"
                    + " finds none. Check Workload Identity, or GOOGLE_APPLICATION_CREDENTIALS.");
        }
    }

    private static Mono<Outcome<AccessToken>> refresh(GoogleCredentials credentials) {
        return Mono.fromCallable(credentials::refreshAccessToken)
                .subscribeOn(Schedulers.boundedElastic())
                .<Outcome<AccessToken>>map(token -> new Outcome.Done<>(new AccessToken(
                        new SecretText(token.getTokenValue()),
                        Instant.now(),
                        requireNonNull(token.getExpirationTime()).toInstant())))
                .onErrorResume(error -> Mono.just(IdentityErrorClassifier.judge(error)));
    }

    private static Mono<String> emailOf(GoogleCredentials credentials) {
        if (credentials instanceof ServiceAccountSigner signer) {
            return Mono.fromCallable(signer::getAccount)
                    .subscribeOn(Schedulers.boundedElastic())
                    .onErrorResume(error -> ProblemType.UNAVAILABLE
                            .because("The platform does not say which account this service runs as.")
                            .toError());
        }
        return credentials instanceof ExternalAccountCredentials external
                ? Mono.justOrEmpty(external.getServiceAccountEmail())
                : Mono.empty();
    }
}
