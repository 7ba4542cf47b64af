package dev.emm.onboarding.core.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.keyfile.KeyFileParser;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.ListedVersion;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A version as it has just been found, and what it holds if it could be accessed. */
public final class VersionContent {

    public enum Availability {
        ENABLED,
        DISABLED,
        /** It is destroyed, is scheduled to be, or does not exist. */
        GONE,
        /** It is listed as enabled and cannot be accessed, as while its KMS key is out of reach. */
        UNREADABLE
    }

    /** Stands in for the account of a file that names none. No key is ever tried under it. */
    private static final String UNNAMED = "unnamed@account.invalid";

    private final SecretVersion version;
    private final Availability availability;
    private final byte @Nullable [] content;
    private final @Nullable KeyFile key;
    private final @Nullable ListedVersion listed;

    private VersionContent(
            SecretVersion version,
            Availability availability,
            byte @Nullable [] content,
            @Nullable KeyFile key,
            @Nullable ListedVersion listed) {
        this.version = version;
        this.availability = availability;
        this.content = content;
        this.key = key;
        this.listed = listed;
    }

    static Mono<VersionContent> accessed(SecretVersion version, byte[] content) {
        return KeyFileParser.read(content, UNNAMED)
                .onErrorComplete(ProblemException.class)
                .singleOptional()
                .map(key -> new VersionContent(version, Availability.ENABLED, content, key.orElse(null), null));
    }

    static VersionContent notFound(SecretVersion version) {
        return new VersionContent(version, Availability.GONE, null, null, null);
    }

    /** One that is too new to be listed counts as disabled, which nothing acts on at once. */
    static VersionContent refused(SecretVersion version, @Nullable ListedVersion listed) {
        Availability availability = listed == null
                ? Availability.DISABLED
                : switch (listed.state()) {
                    case ENABLED -> Availability.UNREADABLE;
                    case DISABLED -> Availability.DISABLED;
                    case DESTROYED -> Availability.GONE;
                };
        return new VersionContent(version, availability, null, null, listed);
    }

    public SecretVersion version() {
        return version;
    }

    public int number() {
        return version.number();
    }

    public Availability availability() {
        return availability;
    }

    public boolean is(Availability wanted) {
        return availability == wanted;
    }

    /** Whether it is sure to have existed. During an outage of KMS, an access may be refused for any number. */
    public boolean exists() {
        return content != null || listed != null;
    }

    /** Empty unless the state was taken from the list. */
    public String etag() {
        return listed == null ? "" : listed.etag();
    }

    /** The key, if it holds one. If the file names no account, {@link KeyFile#isAccountGiven} says so. */
    public Optional<KeyFile> key() {
        return Optional.ofNullable(key);
    }

    /** The key as an import would read it, or the reason why the content is none. Empty unless the version is enabled. */
    public Mono<KeyFile> parse(@Nullable String accountEmail) {
        return content == null ? Mono.empty() : KeyFileParser.read(content, accountEmail);
    }

    boolean isMarker() {
        return Arrays.equals(content, SecretManagerClient.OFFBOARDING_MARKER.getBytes(UTF_8));
    }

    boolean holdsSameFileAs(VersionContent other) {
        return content != null && MessageDigest.isEqual(content, other.content);
    }

    /** Itself, or an {@code unavailable} problem if it is unreadable. */
    Mono<VersionContent> orError() {
        return is(Availability.UNREADABLE) ? unreadable(version).toError() : Mono.just(this);
    }

    // An outage of the KMS key may get the same answer as a destroyed version. Only the list tells them apart.
    static Problem unreadable(SecretVersion version) {
        return ProblemType.UNAVAILABLE
                .because(
                        "Secret Manager answers FAILED_PRECONDITION for %s, but does not list it as disabled or destroyed."
                                .formatted(version))
                .advising("If that lasts, an operator must check the secret's KMS key.")
                .with("googleReason", GrpcCalls.FAILED_PRECONDITION);
    }
}
