package dev.emm.onboarding.testing;

import java.security.Provider;
import java.security.Security;
import java.util.List;
import java.util.Locale;
import org.conscrypt.Conscrypt;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Has BoringSSL make this JVM's RSA keys, and make and check its RS256 signatures, on the platforms that Conscrypt serves.
 * The JDK's own RSA is fast only with the optimising compiler, which the tests turn off. It still serves in the tests
 * that start a process, and in the soak.
 */
public final class NativeSignatures implements BeforeAllCallback {

    private static final String NAME = "NativeSignatures";

    @Override
    public void beforeAll(ExtensionContext context) {
        install();
    }

    public static void install() {
        if (Security.getProvider(NAME) == null && Conscrypt.isAvailable()) {
            Provider provider = Conscrypt.newProviderBuilder().setName(NAME).build();
            List.copyOf(provider.keySet()).stream()
                    .filter(key -> !isKept(key.toString().toLowerCase(Locale.ROOT)))
                    .forEach(provider::remove);
            Security.insertProviderAt(provider, 1);
        }
    }

    private static boolean isKept(String entry) {
        return entry.matches("provider\\..*|keypairgenerator\\.rsa|signature\\.sha256withrsa( .*)?");
    }
}
