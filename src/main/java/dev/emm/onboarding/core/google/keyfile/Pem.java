package dev.emm.onboarding.core.google.keyfile;

import java.util.Base64;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the body of a PEM key whose line breaks were escaped, replaced or dropped, which no PEM parser reads. */
final class Pem {

    static final String PKCS8 = "PRIVATE KEY";
    static final String PKCS1 = "RSA PRIVATE KEY";

    private static final Pattern BLOCK = Pattern.compile("PRIVATE[\\s\\\\]{0,80}+KEY-++([^-]++)-++ ?END");
    private static final Pattern ESCAPED_BREAK = Pattern.compile("[\\\\`]++[nrt]?");
    private static final Pattern LINE_AFTER_BARE_N = Pattern.compile("n(.{64}|.*(?=n$)|$)");
    private static final Pattern NOT_BASE64 = Pattern.compile("[^A-Za-z0-9+/]++");

    private Pem() {}

    static Stream<Layer> unwrap(Layer layer) {
        return BLOCK.matcher(layer.content())
                .results()
                .map(block -> ESCAPED_BREAK.matcher(block.group(1)).replaceAll("\n"))
                .flatMap(Pem::possibleBodies)
                .distinct()
                .map(body -> layer.inner(
                        BinaryText.fromBase64(NOT_BASE64.matcher(body).replaceAll(""))));
    }

    static String write(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    // A form decoder turns "+" into a space. A shell or systemd drops the backslash of "\n", and no key starts with
    // "n".
    private static Stream<String> possibleBodies(String body) {
        return body.startsWith("n")
                ? Stream.of(LINE_AFTER_BARE_N.matcher(body).replaceAll("$1"))
                : Stream.of(body, body.replace(' ', '+'));
    }
}
