/** Text as it arrives from outside: in any encoding, and sometimes secret. */
@NullMarked
package dev.emm.onboarding.core.text;

import org.jspecify.annotations.NullMarked;
