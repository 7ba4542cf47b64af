package dev.emm.onboarding.core.google.keyfile;

import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Long runs of base64 or hex, on one line or many. What stands around them does not matter, so this reads a Kubernetes
 * Secret, an env file, a data URL and a database's dump alike.
 */
final class BinaryText {

    /** No key's encoding is shorter, even compressed. */
    static final int SHORTEST_KEY = 400;

    // Quotes, padding, and a prefix such as 0x.
    private static final int MOST_FRAMING = 6;

    // After the full lines, one short line may follow. A name with a value is the next entry of YAML or an env file.
    private static final Pattern BASE64 =
            Pattern.compile("(?<![\\w+/-])(?:[\\w+/-]{40,}+\\s*+)++(?:[\\w+/-]++(?!:|=[\"']?[\\w/]))?");
    private static final Pattern HEX = Pattern.compile("(?<![\\w&&[^xX]])(?:\\p{XDigit}{2}[\\s:-]*+)++");
    private static final Pattern SPACE = Pattern.compile("\\s++");
    private static final Pattern NOT_HEX = Pattern.compile("\\P{XDigit}++");

    private BinaryText() {}

    static Stream<Layer> unwrap(Layer layer) {
        return Stream.concat(
                        runs(BASE64, SPACE, layer).map(BinaryText::fromBase64),
                        runs(HEX, NOT_HEX, layer).map(HexFormat.of()::parseHex))
                .map(layer::inner);
    }

    /** Decodes either alphabet, without padding. A last character that makes no byte is dropped. */
    static byte[] fromBase64(String text) {
        String whole = text.length() % 4 == 1 ? text.substring(0, text.length() - 1) : text;
        return Base64.getDecoder().decode(whole.replace('-', '+').replace('_', '/'));
    }

    private static Stream<String> runs(Pattern run, Pattern filler, Layer layer) {
        // A short run is decoded too if it fills the whole layer, so that a key that was cut short is reported as such.
        int shortest = Math.min(SHORTEST_KEY, layer.content().strip().length() - MOST_FRAMING);
        return run.matcher(layer.content())
                .results()
                .map(MatchResult::group)
                .filter(text -> text.length() >= shortest)
                .map(text -> filler.matcher(text).replaceAll(""));
    }
}
