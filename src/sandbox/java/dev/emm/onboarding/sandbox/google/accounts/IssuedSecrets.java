package dev.emm.onboarding.sandbox.google.accounts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;

/** Every confidential value that the simulator has given out or been shown, for scanning logs and tables for leaks. */
public final class IssuedSecrets {

    /** What a confidential value is. */
    public enum SecretType {
        /** A key's data as given out, or one telling line of it. */
        PRIVATE_KEY,
        ACCESS_TOKEN,
        /** The signature of an assertion that won an access token, and could win another. */
        ASSERTION,
        /** An enrolment token, or a sign-up's {@code enterpriseToken}. */
        ONE_TIME_TOKEN,
        COMPLETION_TOKEN
    }

    /** One confidential value. */
    public record Issued(SecretType kind, String value) {}

    private final Queue<Issued> issued = new ConcurrentLinkedQueue<>();

    public IssuedSecrets() {}

    public List<Issued> all() {
        return List.copyOf(issued);
    }

    /** Those that the text holds, as they are or encoded for a URL. */
    public List<Issued> foundIn(String text) {
        return issued.stream()
                .filter(secret ->
                        text.contains(secret.value()) || text.contains(URLEncoder.encode(secret.value(), UTF_8)))
                .toList();
    }

    public void add(SecretType kind, String value) {
        issued.add(new Issued(kind, value));
    }

    String newAccessToken() {
        String token = "ya29.sandbox." + randomHex(24);
        add(SecretType.ACCESS_TOKEN, token);
        return token;
    }

    /** A token with every character that a careless query string spoils. */
    public String newOpaqueToken(SecretType kind) {
        String token =
                randomHex(4) + "+" + randomHex(4) + "/" + Base64.getEncoder().encodeToString(randomBytes(16));
        add(kind, token);
        return token;
    }

    public static String randomHex(int bytes) {
        return HexFormat.of().formatHex(randomBytes(bytes));
    }

    private static byte[] randomBytes(int count) {
        byte[] bytes = new byte[count];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }
}
