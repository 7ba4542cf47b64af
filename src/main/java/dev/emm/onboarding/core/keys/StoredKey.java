package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;

/** A key as one version holds it. If its file names no account, {@link KeyFile#isAccountGiven} says so. */
record StoredKey(SecretVersion version, KeyFile file, boolean inMirror, boolean belowMarker) {}
