package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.keys.VersionContent;
import org.jspecify.annotations.Nullable;

/** What one look has found about one version. */
record Decision(
        SecretVersion version,
        ReaperRule.Verdict verdict,
        @Nullable String fingerprint,
        @Nullable String keyId,
        String etag) {

    static Decision of(VersionContent version, ReaperRule.Verdict verdict) {
        return new Decision(version.version(), verdict, null, null, version.etag());
    }
}
