package dev.emm.onboarding.explorer;

import java.util.function.Consumer;

/** One line of a history: a request, a fault, a switch, an outsider's act or a wait. */
record Step(String text, Consumer<Trial> action) {}
