/** The path of every call: the log, the faults that it can meet, and the switches that change its answer. */
@NullMarked
package dev.emm.onboarding.sandbox.google.calls;

import org.jspecify.annotations.NullMarked;
