package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A version that is neither destroyed nor scheduled for that, and what it holds if it is enabled. */
final class VersionContent {

    private final SecretVersion version;
    private final byte @Nullable [] content;

    VersionContent(SecretVersion version, byte @Nullable [] content) {
        this.version = version;
        this.content = content;
    }

    SecretVersion version() {
        return version;
    }

    int number() {
        return version.number();
    }

    boolean isEnabled() {
        return content != null;
    }

    boolean holdsSameFileAs(VersionContent other) {
        return content != null && MessageDigest.isEqual(content, other.content);
    }

    /** The key, or the reason why the content is none; empty for a disabled version. */
    Mono<KeyFile> key(@Nullable String accountEmail) {
        return content == null ? Mono.empty() : KeyFileParser.read(content, accountEmail);
    }
}
