package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.keys.VersionContent;
import org.jspecify.annotations.Nullable;

/** What one look has found about one version. */
record Ruling(
        SecretVersion version,
        ReaperRule.Verdict verdict,
        @Nullable String fingerprint,
        @Nullable String keyId,
        String etag) {

    static Ruling of(VersionContent version, ReaperRule.Verdict verdict) {
        return new Ruling(version.version(), verdict, null, null, version.etag());
    }
}
