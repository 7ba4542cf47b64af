/** The main job: mint a key, store it, prove it and bind its account. */
@NullMarked
package dev.emm.onboarding.provisioning;

import org.jspecify.annotations.NullMarked;
