package dev.emm.onboarding.cli.table;

import com.google.common.collect.AbstractIterator;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The rows of JSON Lines or of a JSON array. A row is an object or, within an array, a list of cells or a bare id. */
final class JsonRows extends AbstractIterator<RawRow> {

    private static final JsonMapper JSON = JsonMapper.builder()
            .disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            // Python writes NaN for a missing value.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();

    private final RowLimit text;
    private final long linesAbove;
    private final TableSchema schema;
    private final JsonParser parser;
    private List<String> firstNames = List.of();
    private boolean meetsSchema;

    JsonRows(RowLimit text, long linesAbove, TableSchema schema) {
        this.text = text;
        this.linesAbove = linesAbove;
        this.schema = schema;
        this.parser = JSON.createParser(text);
    }

    @Override
    protected @Nullable RawRow computeNext() {
        try {
            JsonToken token = parser.nextToken();
            while (token == JsonToken.END_ARRAY || (token == JsonToken.START_ARRAY && isOutermost())) {
                token = parser.nextToken();
            }
            if (token != null) {
                text.startRowAt(line());
                return token == JsonToken.START_OBJECT ? object(line()) : cells(line());
            }
        } catch (JacksonException quotesTheKey) {
            throw new TableException(("is not valid JSON from line %s, or is cut short. psql writes JSON unchanged only"
                            + " with -At, and without COPY.")
                    .formatted(linesAbove + parser.currentLocation().getLineNr()));
        }
        // One row may leave a member out, so the table is refused only if all do.
        if (!meetsSchema && !firstNames.isEmpty()) {
            throw new TableException(schema.unmetBy(firstNames).getMessage()
                    + " If the rows are within an object, take them out, as with jq -c '.rows[]'.");
        }
        return endOfData();
    }

    private boolean isOutermost() {
        return parser.streamReadContext().getNestingDepth() == 1;
    }

    private long line() {
        return linesAbove + parser.currentTokenLocation().getLineNr();
    }

    private RawRow object(long line) {
        List<String> names = new ArrayList<>();
        List<String> cells = new ArrayList<>();
        while (parser.nextToken() == JsonToken.PROPERTY_NAME) {
            names.add(parser.currentName());
            parser.nextToken();
            cells.add(cell(JSON.readTree(parser)));
        }
        Columns columns = Columns.named(names, schema);
        firstNames = firstNames.isEmpty() ? names : firstNames;
        meetsSchema |= schema.isMetBy(columns);
        return new RawRow(line, cells, columns);
    }

    private RawRow cells(long line) {
        JsonNode row = JSON.readTree(parser);
        List<String> cells = (row.isArray() ? row.valueStream() : Stream.of(row))
                .map(JsonRows::cell)
                .toList();
        return new RawRow(line, cells, Columns.byContent(cells));
    }

    /** A key may be a nested object, as from a column of JSON. */
    private static String cell(@Nullable JsonNode value) {
        return value == null || value.isNull() ? "" : value.isValueNode() ? value.asString() : value.toString();
    }
}
