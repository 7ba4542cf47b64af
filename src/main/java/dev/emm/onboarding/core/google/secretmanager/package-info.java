/** The client of Secret Manager, and its write quota. */
@NullMarked
package dev.emm.onboarding.core.google.secretmanager;

import org.jspecify.annotations.NullMarked;
