package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that {@link KeyRules} decides from. They are gathered lazily, so they also say what has not been fetched yet.
 *
 * @param place what the version that the record names holds
 * @param recorded the key in that version, if it is the recorded one
 * @param buried the secret has versions above that one
 * @param keys the stored keys that have been read: the highest version first, and the secret before the mirror
 * @param unread where the next keys would come from
 */
public record KeyFacts(
        Trigger trigger,
        RecordFacts record,
        Place place,
        @Nullable Candidate recorded,
        boolean buried,
        boolean newestDisabled,
        List<Candidate> keys,
        Unread unread) {

    /** What the caller of the reconciler asserts. */
    public enum Trigger {
        /** Nothing: a health check, a repair, or work that has met a refusal. */
        CHECK,
        /** Google has confirmed a new enrolment under the enterprise's id. */
        NEW_ENROLLMENT,
        /** The record may be behind the secret. */
        RECOVER,
        /** A caller wants a stored key bound. */
        ADOPTION,
        /** A caller says that a stored key's account is bound already. */
        BOUND_ADOPTION;

        boolean isCallers() {
            return this == ADOPTION || this == BOUND_ADOPTION;
        }
    }

    /** How far the record's own key is bound. */
    public enum Bound {
        NO,
        /** A {@code setAccount} for it may have taken effect. */
        PERHAPS,
        YES
    }

    /**
     * What the record says.
     *
     * @param minted Google minted the bound account
     * @param seenAuthorized the recorded key's account has been authorized before
     * @param inDoubt a {@code setAccount} for another account may have taken effect
     * @param working work is running, and may have stored a key that it has yet to commit
     */
    public record RecordFacts(
            Bound bound,
            boolean minted,
            boolean seenAuthorized,
            boolean inDoubt,
            boolean offboarded,
            boolean working) {}

    public enum Place {
        NO_KEY,
        IN_PLACE,
        DISABLED,
        /** The version is gone, or holds something else. */
        LEFT
    }

    public enum Role {
        /** The recorded key, or a copy of it. */
        RECORDED,
        /** A rotation has replaced it, or it lies below the mirror's marker of an offboarding. */
        RETIRED,
        OTHER
    }

    /**
     * A stored key.
     *
     * @param newer it lies above the recorded key. If that has left its place: the record has never held it.
     * @param held the record has held it, or its work has stored it
     * @param expectedAccount it is of the account that the caller names or, if no caller adopts, of the recorded one
     */
    public record Candidate(
            SecretVersion version,
            boolean inMirror,
            Role role,
            boolean newer,
            boolean held,
            boolean expectedAccount,
            KeyState state) {

        public boolean isAuthorized() {
            return state == KeyState.AUTHORIZED;
        }

        public boolean isValid() {
            return state.isValid();
        }
    }

    public enum Unread {
        OLDER_VERSIONS,
        MIRROR,
        NOTHING
    }

    public KeyState recordedState() {
        return recorded == null ? KeyState.NOT_ASKED : recorded.state();
    }
}
