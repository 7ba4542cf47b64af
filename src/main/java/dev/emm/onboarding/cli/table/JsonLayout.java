package dev.emm.onboarding.cli.table;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** JSON Lines, a JSON array, or objects one after another. A client's heading and footer may stand around them. */
final class JsonLayout implements Layout {

    private static final JsonMapper JSON = JsonMapper.builder()
            .disable(StreamReadFeature.AUTO_CLOSE_SOURCE)
            .disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();
    private static final Pattern START = Pattern.compile("[\\s\\x1e]*+(?:\\{\\s*+(?:\"|$)|\\[\\s*+(?:[\\[\\]{\"]|$))");

    static boolean startsWith(String line) {
        return START.matcher(line).lookingAt();
    }

    @Override
    public boolean quotesCells() {
        return true;
    }

    @Override
    public RowCursor open(TableText text) {
        return new JsonCursor(text);
    }

    private static final class JsonCursor implements RowCursor {

        private final TableText text;
        private @Nullable JsonParser array;

        JsonCursor(TableText text) {
            this.text = text;
        }

        @Override
        public @Nullable RawRow next() throws IOException {
            try {
                return array == null ? nextValue() : nextElement(array);
            } catch (JacksonException quotesTheKey) {
                throw text.refusal(
                        "is not valid JSON from line %s, or is cut short. psql writes JSON unchanged only with"
                                + " -At, and without COPY.");
            }
        }

        private @Nullable RawRow nextValue() throws IOException {
            while (Character.isWhitespace(text.peek()) || text.peek() == ',') {
                text.startRow();
                text.skip(1);
            }
            long line = text.startRow();
            if (text.peek() == '[') {
                array = JSON.createParser(text);
                array.nextToken();
                return RawRow.ofText(line, List.of(), null);
            }
            if (text.peek() == '{') {
                try (JsonParser object = JSON.createParser(text)) {
                    object.nextToken();
                    return row(line, object);
                }
            }
            String other = text.readLine();
            return other == null ? null : RawRow.ofText(line, List.of(other), null);
        }

        private RawRow nextElement(JsonParser elements) {
            text.startRow();
            boolean ended = elements.nextToken() == JsonToken.END_ARRAY;
            long line = text.startRowInLastLine();
            if (ended) {
                elements.close();
                array = null;
                return RawRow.ofText(line, List.of(), null);
            }
            return row(line, elements);
        }

        private RawRow row(long line, JsonParser value) {
            List<String> names = new ArrayList<>();
            List<String> cells = new ArrayList<>();
            if (value.currentToken() != JsonToken.START_OBJECT) {
                JsonNode bare = JSON.readTree(value);
                (bare.isArray() ? bare.valueStream() : Stream.of(bare)).forEach(cell -> cells.add(cell(cell)));
                return new RawRow(line, cells, Columns.byContent(cells), false);
            }
            while (value.nextToken() == JsonToken.PROPERTY_NAME) {
                names.add(value.currentName());
                value.nextToken();
                cells.add(cell(JSON.readTree(value)));
            }
            return new RawRow(line, cells, Columns.named(names), false);
        }

        /** A key may be a nested object, as from a column of JSON. */
        private static String cell(@Nullable JsonNode value) {
            return value == null || value.isNull() ? "" : value.isString() ? value.stringValue() : value.toString();
        }
    }
}
