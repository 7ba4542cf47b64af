/** Taking in a key that exists already: from a file, or by adoption from the enterprise's own secret. */
@NullMarked
package dev.emm.onboarding.keyimport;

import org.jspecify.annotations.NullMarked;
