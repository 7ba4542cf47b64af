package dev.emm.onboarding.core.keys;

import java.util.List;

/** What {@link KeyRules} has decided, and the keys that it is about. */
public record KeyAction(ActionKind kind, List<KeyFacts.Candidate> keys) {

    public enum ActionKind {
        /** Not decided yet: ask Google about these keys, in this order. */
        ASK,
        /** Not decided yet: read the next stored keys. */
        READ_MORE,
        /** Google has given no answer about this key, so nothing changes. */
        WAIT,
        /** This key becomes the current one. */
        ADOPT,
        /** The record names this copy of its key. */
        MOVE,
        /** The recorded key stays, and belongs on top of the secret. */
        KEEP,
        /** Somebody has disabled the version on purpose, so nothing is adopted. */
        DISABLED,
        /** This key may be the right one, and only a person can tell. */
        REPORT,
        /** No stored key serves. */
        NONE
    }

    static KeyAction of(ActionKind kind, KeyFacts.Candidate... keys) {
        return new KeyAction(kind, List.of(keys));
    }

    public KeyFacts.Candidate key() {
        return keys.get(0);
    }

    public boolean is(ActionKind wanted) {
        return kind == wanted;
    }

    public boolean changesKey() {
        return kind == ActionKind.ADOPT || kind == ActionKind.MOVE;
    }
}
