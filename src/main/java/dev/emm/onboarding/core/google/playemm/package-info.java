/** The client of Google's Play EMM API. Every call ends in an outcome; none carries Google's own words. */
@NullMarked
package dev.emm.onboarding.core.google.playemm;

import org.jspecify.annotations.NullMarked;
