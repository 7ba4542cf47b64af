package dev.emm.onboarding.core.google.keyfile;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Reads a key as people hold it: JSON, PKCS#12 or PEM, under whatever quoting, encoding and envelopes it has gathered.
 * It can be lenient, because a token exchange proves the result. A file that Google's libraries load is kept byte for
 * byte; any other key gets a JSON file that they do load. What cannot be read is an {@code invalid-request} problem
 * that names the cause and quotes none of the input.
 */
public final class KeyFileParser {

    private KeyFileParser() {}

    /**
     * Parses the file, off the event loop.
     *
     * @param email the account, for a file that does not name it. The file's own account takes precedence.
     */
    public static Mono<KeyFile> read(byte[] file, @Nullable String email) {
        return Mono.fromCallable(() -> parse(file, email)).subscribeOn(CryptoScheduler.SCHEDULER);
    }

    public static KeyFile parse(byte[] file, @Nullable String email) {
        return KeySearch.in(Layer.of(file, AccountDetails.NONE)).toKeyFile(email);
    }
}
