/** What every outbound HTTP connection shares: time limits, the JVM's proxy settings, and its trust store. */
@NullMarked
package dev.emm.onboarding.core.http;

import org.jspecify.annotations.NullMarked;
