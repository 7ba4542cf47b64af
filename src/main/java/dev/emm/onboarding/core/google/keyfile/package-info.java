/** Key files, and how they are read. No type here prints a key. */
@NullMarked
package dev.emm.onboarding.core.google.keyfile;

import org.jspecify.annotations.NullMarked;
