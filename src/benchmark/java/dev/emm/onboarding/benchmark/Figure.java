package dev.emm.onboarding.benchmark;

import static java.util.Collections.max;
import static java.util.Collections.min;

import com.google.errorprone.annotations.FormatMethod;
import java.util.Locale;

/** A result: the number that its target judges, and how it is shown. */
record Figure(double value, String text) {

    static final Figure NOT_MEASURED = new Figure(Double.NaN, "");

    /** The first of the numbers is the one that counts. */
    @FormatMethod
    static Figure of(String format, Object... numbers) {
        return new Figure(((Number) numbers[0]).doubleValue(), String.format(Locale.ROOT, format, numbers));
    }

    /** The median, and the range that shows its noise. */
    static Figure seconds(Sample times) {
        return of(
                "%.1f s (%.1f to %.1f)", times.median() / 1000, min(times.millis()) / 1000, max(times.millis()) / 1000);
    }

    /** Operations a second, and the range of the rounds. */
    static Figure rate(Sample rounds) {
        return of("%.0f (%.0f to %.0f)", rounds.perSecond(), min(rounds.roundRates()), max(rounds.roundRates()));
    }

    static Figure ratioOfRates(Sample one, Sample over) {
        return of(
                "%.2f (%.0f and %.0f a second)", one.perSecond() / over.perSecond(), one.perSecond(), over.perSecond());
    }

    static Figure ratioOfMedians(Sample one, Sample over) {
        return of("%.2f (%.2f and %.2f ms)", one.median() / over.median(), one.median(), over.median());
    }
}
