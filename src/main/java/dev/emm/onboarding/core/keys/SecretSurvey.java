package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A secret as it has just been read.
 *
 * @param newest the number that {@code latest} stands for, whatever that version's state; zero if there is none
 * @param versions those that may still hold a key, oldest first
 */
record SecretSurvey(int newest, List<VersionContent> versions) {

    static final SecretSurvey EMPTY = new SecretSurvey(0, List.of());

    Optional<VersionContent> version(int number) {
        return versions.stream().filter(it -> it.number() == number).findFirst();
    }

    /** Whether a version below the given number holds the same file as this one. */
    boolean hasCopyBelow(SecretVersion version, int number) {
        return version(version.number()).stream().flatMap(this::copiesOf).anyMatch(copy -> copy.number() < number);
    }

    /** The versions that hold the very same file, such as the twin that a repeated write leaves. */
    Stream<VersionContent> copiesOf(VersionContent original) {
        return versions.stream().filter(original::holdsSameFileAs);
    }
}
