package dev.emm.onboarding.core.google.keyfile;

import dev.emm.onboarding.core.google.KeyType;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** PKCS#12, as Google makes it or as a tool has exported it again. */
final class Pkcs12Format {

    private static final String GOOGLES_PASSWORD = "notasecret";
    private static final String GOOGLES_ALIAS = "privatekey";

    // A SEQUENCE that starts with version 3.
    private static final Pattern START = Pattern.compile("(?s)0(?:\\x82..|\\x80)\\x02\\x01\\x030");

    private Pkcs12Format() {}

    static List<FoundKey> read(Layer layer) {
        return layer.findDer(START)
                .map(file -> open(file, GOOGLES_PASSWORD)
                        .or(() -> open(file, ""))
                        .orElseThrow(Flaw.PKCS12_LOCKED::toException))
                .orElse(List.of());
    }

    private static Optional<List<FoundKey>> open(Layer file, String password) {
        List<FoundKey> keys = new ArrayList<>();
        try {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(new ByteArrayInputStream(file.bytes()), password.toCharArray());
            for (String alias : Collections.list(store.aliases())) {
                if (store.isKeyEntry(alias)) {
                    boolean asGoogleMadeIt = alias.equals(GOOGLES_ALIAS) && password.equals(GOOGLES_PASSWORD);
                    keys.add(new FoundKey(
                            RsaKeys.checked(store.getKey(alias, password.toCharArray())),
                            file.details(),
                            asGoogleMadeIt ? new FoundKey.Original(KeyType.PKCS12, file) : null));
                }
            }
        } catch (FlawedKeyException flawed) {
            throw flawed;
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            return Optional.empty();
        }
        if (keys.isEmpty()) {
            throw Flaw.PKCS12_WITHOUT_KEY.toException();
        }
        return Optional.of(keys);
    }
}
