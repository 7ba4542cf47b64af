/** What several routes answer with: an enterprise, once its work has been waited for, and pages of lists. */
@NullMarked
package dev.emm.onboarding.core.web.response;

import org.jspecify.annotations.NullMarked;
