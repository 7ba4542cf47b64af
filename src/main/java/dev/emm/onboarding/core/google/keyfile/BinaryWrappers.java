package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** Unwraps a layer that is not text: gzip, NUL bytes, and binary data that was saved as Unicode. */
final class BinaryWrappers {

    private static final String GZIP = "\u001f\u008b\b";
    private static final int MAX_INFLATED = 64 * 1024;

    private BinaryWrappers() {}

    static Stream<Layer> unwrap(Layer layer) {
        return Stream.of(inflated(layer), withoutNuls(layer), asLatin1(layer)).flatMap(layers -> layers);
    }

    private static Stream<Layer> inflated(Layer layer) {
        int start = layer.content().indexOf(GZIP);
        if (start < 0) {
            return Stream.empty();
        }
        try (var gzip =
                new GZIPInputStream(new ByteArrayInputStream(layer.bytes(), start, Integer.MAX_VALUE - start))) {
            return Stream.of(layer.inner(gzip.readNBytes(MAX_INFLATED)));
        } catch (IOException notGzip) {
            return Stream.empty();
        }
    }

    /** Text in a padded column, or UTF-16 with no byte-order mark. */
    private static Stream<Layer> withoutNuls(Layer layer) {
        return Stream.of(layer.inner(layer.content().replace("\0", "")))
                .filter(text -> text.isText() && !text.content().isEmpty());
    }

    /** Restores bytes that a tool has read as Latin-1 and saved as Unicode. */
    private static Stream<Layer> asLatin1(Layer layer) {
        String text = layer.text();
        return ISO_8859_1.newEncoder().canEncode(text) ? Stream.of(layer.inner(text)) : Stream.empty();
    }
}
