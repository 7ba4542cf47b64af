package dev.emm.onboarding.core.google.playemm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** Reads the key that Google has just minted. A repeat would most likely be as unreadable, so that is a refusal. */
final class MintedKeyReader {

    private MintedKeyReader() {}

    /** An empty reply does not show that Google minted anything, so it has no reading, and stays unknown. */
    static Mono<Outcome<KeyFile>> read(JsonNode reply, JsonNode key, @Nullable String email) {
        if (reply.isEmpty()) {
            return Mono.empty();
        }
        String data = key.path("data").stringValue("");
        if (data.isBlank()) {
            return Mono.just(unreadable("The reply holds no key file."));
        }
        return KeyFileParser.read(data.getBytes(UTF_8), email)
                .<Outcome<KeyFile>>map(
                        file -> new Outcome.Done<>(file.knownAs(key.path("id").stringValue(null))))
                .onErrorResume(
                        ProblemException.class,
                        error -> Mono.just(unreadable(error.problem().detail())));
    }

    /** The outcome of the reading if the call was done, and otherwise that of the call. */
    static Outcome<KeyFile> flatten(Outcome<Outcome<KeyFile>> call) {
        return call.fold(reading -> reading, Outcome.Failed::retyped);
    }

    private static Outcome<KeyFile> unreadable(String cause) {
        return new Outcome.Refused<>(
                ProblemType.KEY_REJECTED
                        .because("Google made a key that this service cannot read.")
                        .advising(cause),
                PlayEmmClient.UNREADABLE_KEY);
    }
}
