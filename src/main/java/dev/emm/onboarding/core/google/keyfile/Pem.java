package dev.emm.onboarding.core.google.keyfile;

import java.security.PrivateKey;
import java.util.Base64;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** PEM, whatever has become of its line breaks. */
final class Pem {

    private static final Pattern BLOCK = Pattern.compile("PRIVATE[\\s\\\\]{0,80}+KEY-++([^-]++)-++ ?END");
    private static final Pattern ESCAPED_BREAK = Pattern.compile("[\\\\`]++[nrt]?");
    private static final Pattern LINE_AFTER_BARE_N = Pattern.compile("n(.{64}|.*(?=n$)|$)");
    private static final Pattern NOT_BASE64 = Pattern.compile("[^A-Za-z0-9+/]++");

    private Pem() {}

    static Stream<Layer> peel(Layer layer) {
        return BLOCK.matcher(layer.content())
                .results()
                .map(block -> ESCAPED_BREAK.matcher(block.group(1)).replaceAll("\n"))
                .flatMap(Pem::readings)
                .distinct()
                .map(body -> layer.inner(
                        BinaryText.fromBase64(NOT_BASE64.matcher(body).replaceAll(""))));
    }

    static String write(PrivateKey key) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(key.getEncoded());
        return "-----BEGIN PRIVATE KEY-----\n" + body + "\n-----END PRIVATE KEY-----\n";
    }

    // A form decoder turns "+" into a space. A shell or systemd drops the backslash of "\n", and no key starts with
    // "n".
    private static Stream<String> readings(String body) {
        return body.startsWith("n")
                ? Stream.of(LINE_AFTER_BARE_N.matcher(body).replaceAll("$1"))
                : Stream.of(body, body.replace(' ', '+'));
    }
}
