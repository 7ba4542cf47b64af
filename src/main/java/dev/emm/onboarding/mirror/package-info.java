/** Copies each current key to the mirror, in the background. */
@NullMarked
package dev.emm.onboarding.mirror;

import org.jspecify.annotations.NullMarked;
