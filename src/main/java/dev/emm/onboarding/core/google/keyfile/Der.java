package dev.emm.onboarding.core.google.keyfile;

import java.io.ByteArrayOutputStream;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The little of ASN.1's binary encoding that it takes to cut a key out of other bytes, and to wrap one. */
final class Der {

    static final int OCTET_STRING = 0x04;
    static final int SEQUENCE = 0x30;

    private static final int TWO_LENGTH_BYTES = 0x82;
    private static final int HEADER = 4;

    private Der() {}

    /** The first value that starts like this, up to the end that it declares. */
    static Optional<Layer> find(Pattern start, Layer layer) {
        Matcher match = start.matcher(layer.content());
        if (!match.find()) {
            return Optional.empty();
        }
        String rest = layer.content().substring(match.start());
        int length =
                rest.charAt(1) == TWO_LENGTH_BYTES ? HEADER + (rest.charAt(2) << 8 | rest.charAt(3)) : rest.length();
        if (length > rest.length()) {
            throw Flaw.INCOMPLETE.toException();
        }
        return Optional.of(new Layer(rest.substring(0, length), layer.details()));
    }

    /** For values of 256 bytes to 64 KiB, as keys are. */
    static byte[] value(int tag, byte[]... parts) {
        var content = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            content.writeBytes(part);
        }
        var value = new ByteArrayOutputStream();
        value.write(tag);
        value.write(TWO_LENGTH_BYTES);
        value.write(content.size() >> 8);
        value.write(content.size());
        value.writeBytes(content.toByteArray());
        return value.toByteArray();
    }
}
