package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A statement's text with PostgreSQL's {@code $1} in place of {@code :name}, and the names in that order. */
record NumberedSql(String text, List<String> names) {

    /** Strings, quoted names, comments and casts match too, so that a colon in them is passed over. */
    private static final Pattern TOKEN =
            Pattern.compile("'[^']*'|\"[^\"]*\"|--[^\\n]*|(?s:/\\*.*?\\*/)|::|:([A-Za-z_]\\w*)");

    static NumberedSql of(String named) {
        List<String> names = new ArrayList<>();
        String text = TOKEN.matcher(named).replaceAll(token -> {
            String name = token.group(1);
            if (name != null && !names.contains(name)) {
                names.add(name);
            }
            return Matcher.quoteReplacement(name == null ? token.group() : "$" + (names.indexOf(name) + 1));
        });
        return new NumberedSql(text, List.copyOf(names));
    }

    Statement bind(Connection connection, Map<String, Object> values, StoredText format) {
        Statement statement = connection.createStatement(text);
        for (int index = 0; index < names.size(); index++) {
            Object value = Objects.requireNonNull(values.get(names.get(index)), names.get(index));
            statement.bind(index, format.encode(value));
        }
        return statement;
    }
}
