package dev.emm.onboarding.explorer;

import java.util.Set;

/**
 * How a history went.
 *
 * @param breaches empty if all was well. Each is a fixed text, so that findings of one kind can be told from others
 * @param ending the record's state at the end, and whether it asks for attention
 * @param transcript the steps with their replies, the calls to Google, and how everything stood at the end
 */
record Finding(History history, Set<String> breaches, String ending, int requests, int faults, String transcript) {

    boolean isBreach() {
        return !breaches.isEmpty();
    }

    @Override
    public String toString() {
        return "%s%n%s%nRun it again: ./mvnw -Pexplore verify %s%n".formatted(breaches, transcript, history.options());
    }
}
