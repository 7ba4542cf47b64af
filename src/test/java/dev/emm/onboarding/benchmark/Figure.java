package dev.emm.onboarding.benchmark;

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

    static Figure ratioOfRates(Sample one, Sample over) {
        return of(
                "%.2f (%.0f and %.0f a second)", one.perSecond() / over.perSecond(), one.perSecond(), over.perSecond());
    }

    static Figure ratioOfMedians(Sample one, Sample over) {
        return of("%.2f (%.2f and %.2f ms)", one.median() / over.median(), one.median(), over.median());
    }
}
