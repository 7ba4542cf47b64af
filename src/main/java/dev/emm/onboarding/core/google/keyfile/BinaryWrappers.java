package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** What can lie around a key that is not text. */
final class BinaryWrappers {

    private static final String GZIP = "\u001f\u008b\b";
    private static final int MAX_INFLATED = 64 * 1024;

    private BinaryWrappers() {}

    static Stream<Layer> peel(Layer layer) {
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

    /** Text in a padded column, or UTF-16 amid other text. */
    private static Stream<Layer> withoutNuls(Layer layer) {
        return Stream.of(layer.inner(layer.content().replace("\0", "")))
                .filter(text -> text.isText() && !text.content().isEmpty());
    }

    /** Bytes that were read as Latin-1 and saved as Unicode have lost nothing. */
    private static Stream<Layer> asLatin1(Layer layer) {
        String text = layer.text();
        return ISO_8859_1.newEncoder().canEncode(text) ? Stream.of(layer.inner(text)) : Stream.empty();
    }
}
