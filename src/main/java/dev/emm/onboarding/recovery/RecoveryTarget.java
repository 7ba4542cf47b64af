package dev.emm.onboarding.recovery;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import org.jspecify.annotations.Nullable;

/**
 * An enterprise that some source has named.
 *
 * @param account whose key its PKCS#12 file is, by the operator's word
 * @param listed the list of secrets has shown its secret as one of ours
 */
public record RecoveryTarget(EnterpriseId id, @Nullable String account, boolean listed) {}
